/* The properties of single characters: Unicode ones, then ASCII ones that ignore the locale. */
#ifndef CAGELINK_CHARACTERS_H
#define CAGELINK_CHARACTERS_H

PyAPI_FUNC(int) _PyUnicode_IsAlpha(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsDecimalDigit(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsDigit(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsNumeric(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsLowercase(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsUppercase(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsTitlecase(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsWhitespace(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsLinebreak(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_IsPrintable(Py_UCS4);
PyAPI_FUNC(Py_UCS4) _PyUnicode_ToLowercase(Py_UCS4);
PyAPI_FUNC(Py_UCS4) _PyUnicode_ToUppercase(Py_UCS4);
PyAPI_FUNC(Py_UCS4) _PyUnicode_ToTitlecase(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_ToDecimalDigit(Py_UCS4);
PyAPI_FUNC(int) _PyUnicode_ToDigit(Py_UCS4);
PyAPI_FUNC(double) _PyUnicode_ToNumeric(Py_UCS4);
PyAPI_DATA(const unsigned char) _Py_ascii_whitespace[128];

_Py_INLINE int Py_UNICODE_ISSPACE(Py_UCS4 c) {
    return c < 128 ? _Py_ascii_whitespace[c] : _PyUnicode_IsWhitespace(c);
}

_Py_INLINE int Py_UNICODE_ISALNUM(Py_UCS4 c) {
    return _PyUnicode_IsAlpha(c) || _PyUnicode_IsNumeric(c);
}

#define Py_UNICODE_ISALPHA _PyUnicode_IsAlpha
#define Py_UNICODE_ISDECIMAL _PyUnicode_IsDecimalDigit
#define Py_UNICODE_ISDIGIT _PyUnicode_IsDigit
#define Py_UNICODE_ISNUMERIC _PyUnicode_IsNumeric
#define Py_UNICODE_ISLOWER _PyUnicode_IsLowercase
#define Py_UNICODE_ISUPPER _PyUnicode_IsUppercase
#define Py_UNICODE_ISTITLE _PyUnicode_IsTitlecase
#define Py_UNICODE_ISLINEBREAK _PyUnicode_IsLinebreak
#define Py_UNICODE_ISPRINTABLE _PyUnicode_IsPrintable
#define Py_UNICODE_TOLOWER _PyUnicode_ToLowercase
#define Py_UNICODE_TOUPPER _PyUnicode_ToUppercase
#define Py_UNICODE_TOTITLE _PyUnicode_ToTitlecase
#define Py_UNICODE_TODECIMAL _PyUnicode_ToDecimalDigit
#define Py_UNICODE_TODIGIT _PyUnicode_ToDigit
#define Py_UNICODE_TONUMERIC _PyUnicode_ToNumeric

#define Py_UNICODE_REPLACEMENT_CHARACTER ((Py_UCS4)0xFFFD)
#define Py_UNICODE_IS_SURROGATE(c) ((Py_UCS4)(c) - 0xD800 < 0x800)
#define Py_UNICODE_IS_HIGH_SURROGATE(c) ((Py_UCS4)(c) - 0xD800 < 0x400)
#define Py_UNICODE_IS_LOW_SURROGATE(c) ((Py_UCS4)(c) - 0xDC00 < 0x400)
#define Py_UNICODE_HIGH_SURROGATE(c) (0xD800 + (((c) - 0x10000) >> 10))
#define Py_UNICODE_LOW_SURROGATE(c) (0xDC00 + ((c) & 0x3FF))
#define Py_UNICODE_JOIN_SURROGATES(high, low) \
    (0x10000 + ((Py_UCS4)(high) & 0x3FF) * 0x400 + ((Py_UCS4)(low) & 0x3FF))

_Py_INLINE int _Py_InRange(int c, int first, int last) { return first <= c && c <= last; }
_Py_INLINE int _Py_IsLower(int c) { return _Py_InRange(c, 'a', 'z'); }
_Py_INLINE int _Py_IsUpper(int c) { return _Py_InRange(c, 'A', 'Z'); }
_Py_INLINE int _Py_IsDigit(int c) { return _Py_InRange(c, '0', '9'); }
_Py_INLINE int _Py_IsAlpha(int c) { return _Py_IsLower(c | 0x20); }
_Py_INLINE int _Py_IsAlnum(int c) { return _Py_IsAlpha(c) || _Py_IsDigit(c); }
_Py_INLINE int _Py_IsHex(int c) { return _Py_IsDigit(c) || _Py_InRange(c | 0x20, 'a', 'f'); }
_Py_INLINE int _Py_IsSpace(int c) { return c == ' ' || _Py_InRange(c, '\t', '\r'); }
_Py_INLINE int _Py_ToLower(int c) { return _Py_IsUpper(c) ? c + 0x20 : c; }
_Py_INLINE int _Py_ToUpper(int c) { return _Py_IsLower(c) ? c - 0x20 : c; }

#define Py_ISLOWER(c) _Py_IsLower(Py_CHARMASK(c))
#define Py_ISUPPER(c) _Py_IsUpper(Py_CHARMASK(c))
#define Py_ISDIGIT(c) _Py_IsDigit(Py_CHARMASK(c))
#define Py_ISALPHA(c) _Py_IsAlpha(Py_CHARMASK(c))
#define Py_ISALNUM(c) _Py_IsAlnum(Py_CHARMASK(c))
#define Py_ISXDIGIT(c) _Py_IsHex(Py_CHARMASK(c))
#define Py_ISSPACE(c) _Py_IsSpace(Py_CHARMASK(c))
#define Py_TOLOWER(c) ((unsigned char)_Py_ToLower(Py_CHARMASK(c)))
#define Py_TOUPPER(c) ((unsigned char)_Py_ToUpper(Py_CHARMASK(c)))

PyAPI_FUNC(int) PyOS_mystricmp(const char *, const char *);
PyAPI_FUNC(int) PyOS_mystrnicmp(const char *, const char *, Py_ssize_t limit);
#define PyOS_stricmp PyOS_mystricmp
#define PyOS_strnicmp PyOS_mystrnicmp

#endif
