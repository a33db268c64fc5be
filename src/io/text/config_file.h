/* The INI syntax of config files. It checks no keys. */
#ifndef OGMCT_IO_TEXT_CONFIG_FILE_H
#define OGMCT_IO_TEXT_CONFIG_FILE_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    const char *name; /* "section.key" */
    const char *value;
    const char *comment; /* that follows it, without its mark; may be empty */
    size_t line;
} ogmct_config_entry;

/* The reader puts the file and line in front of any error. */
typedef bool ogmct_config_handler(void *context, const ogmct_config_entry *entry,
                                  ogmct_error *error);

bool ogmct_config_file_read(const char *path, ogmct_config_handler *handle, void *context,
                            ogmct_error *error);

/* Writes a value so that it reads back unchanged. */
void ogmct_config_file_write_value(FILE *stream, const char *value);

#endif
