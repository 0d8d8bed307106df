/* Has each Python of version VERSION run the code in $CAGELINK_FRESH before its program. */
#include <stdlib.h>
#include <string.h>

typedef int hook(const char *event, void *arguments, void *state);

/* In any other program these are null. */
extern const unsigned long Py_Version __attribute__((weak));
int PySys_AddAuditHook(hook *, void *state) __attribute__((weak));
int PyRun_SimpleStringFlags(const char *, void *flags) __attribute__((weak));

static int on_event(const char *event, void *arguments, void *code) {
    static const char start[] = "cpython.run_";
    static int is_done;
    (void)arguments;
    if (!is_done && strncmp(event, start, sizeof start - 1) == 0) {
        is_done = 1;
        PyRun_SimpleStringFlags(code, NULL);
    }
    return 0;
}

__attribute__((constructor)) static void listen(void) {
    const char *code = getenv("CAGELINK_FRESH");
    if (code && &Py_Version && Py_Version >> 16 == VERSION) PySys_AddAuditHook(on_event, strdup(code));
}
