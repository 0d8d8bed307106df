/* The variadic entries of NumPy's table. Each gathers its arguments for src/numpy. */
#include <stdarg.h>

/* NumPy broadcasts no more arrays than this. */
enum { MOST = 64 };

typedef void *Broadcast(void **objects, int count);

/* Gives the entry that takes all the objects in one array, and tells the checker of the caller. */
Broadcast *cagelink_numpy_broadcast(void *caller);

static void *broadcast(void **first, int given, int more, va_list rest, void *caller) {
    void *all[MOST];
    int count = given < 0 || more < 0 || more > MOST - given ? -1 : given + more;
    for (int i = 0; i < count; i++) all[i] = i < given ? first[i] : va_arg(rest, void *);
    return cagelink_numpy_broadcast(caller)(all, count);
}

void *cagelink_PyArray_MultiIterNew(int count, ...) {
    va_list rest;
    va_start(rest, count);
    void *made = broadcast(0, 0, count, rest, __builtin_return_address(0));
    va_end(rest);
    return made;
}

void *cagelink_PyArray_MultiIterFromObjects(void **first, int given, int more, ...) {
    va_list rest;
    va_start(rest, more);
    void *made = broadcast(first, given, more, rest, __builtin_return_address(0));
    va_end(rest);
    return made;
}
