/* The columns of the tables that have a row for each view. */
#ifndef OGMCT_IO_TEXT_FORMS_H
#define OGMCT_IO_TEXT_FORMS_H

#include "io/text/columns.h"

extern const ogmct_table_form ogmct_angle_form, ogmct_key_form, ogmct_level_form, ogmct_shift_form,
    ogmct_vector_form;

#endif
