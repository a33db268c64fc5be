/* The numbers in the name of a series' file: counters, angles and time stamps. */
#ifndef OGMCT_IO_ARRAYS_NAME_NUMBERS_H
#define OGMCT_IO_ARRAYS_NAME_NUMBERS_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

enum { OGMCT_MOST_NAME_NUMBERS = 16 };

/* Such as -12.50. Whether the dash is a sign and the point a decimal one shows only in a series. */
typedef struct {
    double whole, fraction;
    unsigned char start, end; /* in the name, without the dash */
    unsigned char digits, decimals;
    unsigned char dashes; /* before it: 0, 1 or 2 */
} ogmct_name_number;

/* Finds the first OGMCT_MOST_NAME_NUMBERS, and returns their count. */
size_t ogmct_name_numbers(const char *name, ogmct_name_number *numbers);

typedef struct {
    char text[NAME_MAX + 1];
} ogmct_name_pattern;

/* The name with a * for each number from the `first` on, and for any sign of it. */
ogmct_name_pattern ogmct_pattern_of(const char *name, size_t first);

/* Whether two names differ only in their numbers and their case. */
bool ogmct_have_one_pattern(const char *a, const char *b);

/* Natural order: p_2 comes before p_10. */
int ogmct_compare_names(const char *a, const char *b);

#endif
