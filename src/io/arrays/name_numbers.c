#include "io/arrays/name_numbers.h"

#include <ctype.h>
#include <string.h>

static const char digits[] = "0123456789";

static bool is_mark(const char *at)
{
    return (*at == '.' || *at == ',') && isdigit((unsigned char)at[1]);
}

static double value_of(const char *text, size_t length)
{
    double value = 0;
    for (size_t i = 0; i < length; i++)
        value = 10 * value + (text[i] - '0');
    return value;
}

static unsigned char dashes_before(const char *name, size_t start)
{
    unsigned char count = 0;
    while (count < 2 && count < start && name[start - 1 - count] == '-')
        count++;
    return count;
}

/* In a chain such as 10.22.33, no point is a decimal one. */
static ogmct_name_number number_at(const char *name, size_t start)
{
    const char *at = name + start;
    size_t length = strspn(at, digits);
    size_t decimals = is_mark(at + length) ? strspn(at + length + 1, digits) : 0;
    bool is_chained = (start > 1 && is_mark(at - 1) && isdigit((unsigned char)at[-2])) ||
                      (decimals > 0 && is_mark(at + length + 1 + decimals));
    decimals = is_chained ? 0 : decimals;
    return (ogmct_name_number){
        value_of(at, length),      decimals ? value_of(at + length + 1, decimals) : 0,
        (unsigned char)start,      (unsigned char)(start + length + decimals + (decimals > 0)),
        (unsigned char)length,     (unsigned char)decimals,
        dashes_before(name, start)};
}

size_t ogmct_name_numbers(const char *name, ogmct_name_number *numbers)
{
    size_t count = 0;
    for (size_t at = strcspn(name, digits);
         name[at] && count < OGMCT_MOST_NAME_NUMBERS && strlen(name) <= NAME_MAX;
         at += strcspn(name + at, digits)) {
        numbers[count] = number_at(name, at);
        at = numbers[count++].end;
    }
    return count;
}

ogmct_name_pattern ogmct_pattern_of(const char *name, size_t first)
{
    ogmct_name_number numbers[OGMCT_MOST_NAME_NUMBERS];
    ogmct_name_pattern pattern = {""};
    size_t count = ogmct_name_numbers(name, numbers), used = 0, next = first;
    for (size_t at = 0; name[at] && used < NAME_MAX;) {
        bool is_sign = name[at] == '-' || name[at] == '+';
        bool is_number = next < count && at + is_sign == numbers[next].start;
        pattern.text[used++] = (char)(is_number ? '*' : name[at]);
        at = is_number ? numbers[next++].end : at + 1;
    }
    return pattern;
}

/* Dashes are left out, since p--5 and p-5 have one pattern. */
bool ogmct_have_one_pattern(const char *a, const char *b)
{
    ogmct_name_pattern first = ogmct_pattern_of(a, 0), second = ogmct_pattern_of(b, 0);
    for (a = first.text, b = second.text;; a++, b++) {
        a += strncmp(a, "-*", 2) == 0;
        b += strncmp(b, "-*", 2) == 0;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return *a == *b;
    }
}

/* Compares the numbers that both start with, and moves past them. */
static int compare_numbers(const char **a, const char **b)
{
    *a += strspn(*a, "0");
    *b += strspn(*b, "0");
    size_t a_length = strspn(*a, digits), b_length = strspn(*b, digits);
    int order = a_length == b_length ? strncmp(*a, *b, a_length) : a_length < b_length ? -1 : 1;
    *a += a_length;
    *b += b_length;
    return order;
}

int ogmct_compare_names(const char *a, const char *b)
{
    int order = 0;
    for (const char *left = a, *right = b; order == 0 && (*left || *right);) {
        if (isdigit((unsigned char)*left) && isdigit((unsigned char)*right))
            order = compare_numbers(&left, &right);
        else
            order = tolower((unsigned char)*left++) - tolower((unsigned char)*right++);
    }
    return order ? order : strcmp(a, b);
}
