#include "base/utf8.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static size_t decode(const char *text, uint32_t *code)
{
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0];
    if (*code < 0x80)
        return *code != 0;
    if (*code < 0xC0 || *code > 0xF4)
        return 0;

    size_t length = *code < 0xE0 ? 2 : *code < 0xF0 ? 3 : 4;
    *code &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3FU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    bool is_surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < least[length] || *code > 0x10FFFF || is_surrogate ? 0 : length;
}

size_t ogmct_utf8_length(const char *text)
{
    uint32_t code;
    return decode(text, &code);
}

/* XML forbids U+FFFE and U+FFFF as it does the controls. */
static bool is_printable(uint32_t code)
{
    return code >= 0x20 && (code < 0x7F || code >= 0xA0) && code != 0xFFFE && code != 0xFFFF;
}

void ogmct_make_printable(char *text)
{
    while (*text) {
        uint32_t code;
        size_t length = decode(text, &code);
        if (length == 0) {
            *text++ = '?';
            continue;
        }
        if (!is_printable(code))
            memset(text, '?', length);
        text += length;
    }
}
