/* Stands in for the hook by which the headers report each change to a count. */
void *unhooked __attribute__((visibility("hidden")));
