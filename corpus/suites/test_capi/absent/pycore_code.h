/* A limit of the interpreter's, which a test of watchers checks. */
#define CODE_MAX_WATCHERS 8
