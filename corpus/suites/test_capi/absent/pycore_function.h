/* A limit of the interpreter's, which a test of watchers checks. */
#define FUNC_MAX_WATCHERS 8
