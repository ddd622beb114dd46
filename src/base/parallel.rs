//! Spreads work on many messages over the cores.

/// Below this, starting threads costs more than it saves.
const WORTHWHILE: usize = 64;

/// `work` on each index below `count`, in order.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if count < WORTHWHILE {
        return (0..count).map(work).collect();
    }
    let share = count.div_ceil(std::thread::available_parallelism().map_or(1, usize::from));
    let work = &work;
    std::thread::scope(|scope| {
        let spawn = |start: usize| scope.spawn(move || (start..count.min(start + share)).map(work).collect::<Vec<T>>());
        let workers: Vec<_> = (0..count).step_by(share).map(spawn).collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
