/* Opens what a key names: a file, a series, or an array in memory. */
#ifndef OGMCT_IO_SOURCE_H
#define OGMCT_IO_SOURCE_H

#include "io/formats/raw.h"
#include "output/directory.h"

/* Errors name the key. `raw` is as for ogmct_dataset_open. */
ogmct_dataset *ogmct_open_raw_setting(ogmct_task *task, ogmct_key key, const ogmct_raw_layout *raw);
ogmct_dataset *ogmct_open_setting(ogmct_task *task, ogmct_key key);

/* Whether it is an array of any kind, rather than text. */
bool ogmct_names_array(const ogmct_task *task, ogmct_key key);

/* For one of data.type's words, in the machine's byte order. */
ogmct_sample ogmct_sample_of_type(int type);

#endif
