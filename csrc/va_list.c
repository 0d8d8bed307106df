/* va_arg and va_copy for Rust, which cannot expand them. See src/abi/va_list.rs. */
#include <stdarg.h>

#if !defined(__x86_64__) && !defined(__aarch64__)
#error "a va_list parameter is known to be passed by address only on x86-64 and AArch64"
#endif
_Static_assert(sizeof(va_list) <= 4 * sizeof(void *), "VaList::with_copy has too little room");

int cagelink_va_int(va_list *list) { return va_arg(*list, int); }
long cagelink_va_long(va_list *list) { return va_arg(*list, long); }
long long cagelink_va_long_long(va_list *list) { return va_arg(*list, long long); }
double cagelink_va_double(va_list *list) { return va_arg(*list, double); }
void *cagelink_va_pointer(va_list *list) { return va_arg(*list, void *); }

void cagelink_va_copy(va_list *target, volatile va_list *source) {
#ifdef __x86_64__
    /* The fields have just been written one by one, and a wider load would wait for the cache. */
    (*target)->gp_offset = (*source)->gp_offset;
    (*target)->fp_offset = (*source)->fp_offset;
    (*target)->overflow_arg_area = (*source)->overflow_arg_area;
    (*target)->reg_save_area = (*source)->reg_save_area;
#else
    va_copy(*target, *(va_list *)source);
#endif
}
