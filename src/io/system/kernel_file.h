/* The small text files of /proc and /sys. One that cannot be read is taken as empty. */
#ifndef OGMCT_IO_SYSTEM_KERNEL_FILE_H
#define OGMCT_IO_SYSTEM_KERNEL_FILE_H

/* Shows each line of folder/name, without its end, to a function that may overwrite it. */
void ogmct_kernel_lines(const char *folder, const char *name,
                        void (*read_line)(char *line, void *context), void *context);

/* The whole number that follows `key`, and so many other numbers, on a line that starts with it;
 * else NaN. */
double ogmct_kernel_number(const char *folder, const char *name, const char *key, int skipped);

#endif
