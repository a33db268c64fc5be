/* How a failure travels to the caller: a function returns false or NULL and fills in an error. */
#ifndef OGMCT_BASE_ERROR_H
#define OGMCT_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#define OGMCT_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

enum { OGMCT_MESSAGE_SIZE = 2048 };

typedef struct {
    bool is_input;                    /* the user's input is at fault, not the run */
    char message[OGMCT_MESSAGE_SIZE]; /* one line of printable UTF-8 */
    /* Whether a setting is at fault, and where its name starts in the message. Whoever holds the
     * settings can then say where it was given. */
    bool names_setting;
    size_t setting_at;
} ogmct_error;

void ogmct_error_set(ogmct_error *error, bool is_input, const char *format, ...) OGMCT_PRINTF(3, 4);

/* Puts text in front of the message, such as the place where a nested reader failed. */
void ogmct_error_prefix(ogmct_error *error, const char *format, ...) OGMCT_PRINTF(2, 3);

/* Both record the error and are false. They are macros so that static analysis sees that. */
#define ogmct_reject(error, ...) (ogmct_error_set(error, true, __VA_ARGS__), false)
#define ogmct_fail(error, ...) (ogmct_error_set(error, false, __VA_ARGS__), false)

/* The same for a message that starts with the name of the setting at fault. */
#define ogmct_reject_setting(error, ...)                                                           \
    (ogmct_error_set(error, true, __VA_ARGS__), (error)->names_setting = true, false)

/* Puts a setting's name before an error that arose from it, such as from its file. */
void ogmct_error_blame(ogmct_error *error, const char *key);
#define ogmct_blame(error, key) (ogmct_error_blame(error, key), false)

#endif
