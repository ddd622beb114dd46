/* Plays Chromium on Windows: takes its pipes as Chromium does, and loads the URL that it is sent.
 * Then it closes, crashes or stays, as %THEN% says. It leaves a helper behind, which holds a file in the profile.
 * Started as Firefox, it announces %PORT%, on which the test speaks for it. */
#include <windows.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static HANDLE commands, messages;

static const char *option(int count, char **arguments, const char *name) {
    for (int at = 1; at < count; at++) {
        if (strncmp(arguments[at], name, strlen(name)) == 0) return arguments[at] + strlen(name);
    }
    return NULL;
}

static void say(const char *text) {
    DWORD written;
    WriteFile(messages, text, (DWORD)strlen(text) + 1, &written, NULL);
}

static BOOL hear(char *text, size_t size) {
    DWORD read;
    for (size_t at = 0; at < size && ReadFile(commands, text + at, 1, &read, NULL) && read; at++) {
        if (text[at] == 0) return TRUE;
    }
    return FALSE;
}

static BOOL take_pipes(const char *numbers) {
    unsigned in, out;
    if (!numbers || sscanf(numbers, "%u,%u", &in, &out) != 2) return FALSE;
    commands = (HANDLE)(UINT_PTR)in;
    messages = (HANDLE)(UINT_PTR)out;
    return GetFileType(commands) == FILE_TYPE_PIPE && GetFileType(messages) == FILE_TYPE_PIPE;
}

/* While the helper lives, the profile cannot be removed. */
static BOOL start_helper(const char *profile) {
    char program[MAX_PATH], path[2 * MAX_PATH], line[] = "browser --type=helper";
    SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
    STARTUPINFOA start = {sizeof start};
    PROCESS_INFORMATION helper;
    snprintf(path, sizeof path, "%s\\Cookies", profile);
    GetModuleFileNameA(NULL, program, sizeof program);
    SetHandleInformation(commands, HANDLE_FLAG_INHERIT, 0);
    SetHandleInformation(messages, HANDLE_FLAG_INHERIT, 0);
    return CreateFileA(path, GENERIC_WRITE, 0, &inherited, CREATE_NEW, 0, NULL) != INVALID_HANDLE_VALUE &&
           CreateProcessA(program, line, NULL, NULL, TRUE, 0, NULL, NULL, &start, &helper);
}

static void load(const char *url) {
    static char text[1 << 16];
    snprintf(text, sizeof text,
             "{\"method\": \"Network.requestWillBeSent\", \"params\": {\"requestId\": \"1\", "
             "\"request\": {\"method\": \"GET\", \"url\": \"%.*s\"}}}",
             (int)strcspn(url, "\""), url);
    say(text);
    say("{\"method\": \"Network.responseReceived\", "
        "\"params\": {\"requestId\": \"1\", \"response\": {\"status\": 200}}}");
}

static int play_firefox(int count, char **arguments) {
    char path[2 * MAX_PATH];
    const char *profile = NULL;
    for (int at = 1; at + 1 < count; at++) {
        if (strcmp(arguments[at], "--profile") == 0) profile = arguments[at + 1];
    }
    if (!option(count, arguments, "-wait-for-browser") || !profile || !start_helper(profile)) return 1;
    snprintf(path, sizeof path, "%s\\WebDriverBiDiServer.json", profile);
    FILE *announcement = fopen(path, "w");
    fprintf(announcement, "{\"ws_host\": \"127.0.0.1\", \"ws_port\": %s}", getenv("PORT"));
    fclose(announcement);
    while (GetFileAttributesA("closed") == INVALID_FILE_ATTRIBUTES) Sleep(10);
    return 0;
}

int main(int count, char **arguments) {
    static char command[1 << 15];
    char reply[64];
    if (option(count, arguments, "--type=helper")) {
        Sleep(120000);
        return 0;
    }
    if (option(count, arguments, "--remote-debugging-port")) return play_firefox(count, arguments);
    const char *then = getenv("THEN"), *profile = option(count, arguments, "--user-data-dir=");
    if (!take_pipes(option(count, arguments, "--remote-debugging-io-pipes=")) || !profile || !start_helper(profile)) {
        fputs("no pipes, or no profile\n", stderr);
        return 1;
    }
    say("{\"method\": \"Target.attachedToTarget\", "
        "\"params\": {\"sessionId\": \"tab\", \"targetInfo\": {\"type\": \"page\"}}}");
    while (hear(command, sizeof command) && !strstr(command, "Browser.close")) {
        snprintf(reply, sizeof reply, "{\"id\": %d, \"result\": {}}", atoi(strstr(command, "\"id\":") + 5));
        say(reply);
        if (!strstr(command, "Page.navigate")) continue;
        load(strstr(command, "\"url\":\"") + 7);
        if (strcmp(then, "stay") != 0) return strcmp(then, "crash") == 0 ? 3 : 0;
        fclose(fopen("loaded", "w"));
    }
    return 0;
}
