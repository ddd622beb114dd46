fn main() -> std::process::ExitCode {
    ssoscope::run()
}
