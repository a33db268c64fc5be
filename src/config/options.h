/* The settings, read once into each step's options. Those borrow the settings' texts and lists, and
 * no step sees the settings themselves. */
#ifndef OGMCT_CONFIG_OPTIONS_H
#define OGMCT_CONFIG_OPTIONS_H

#include "output/options.h"
#include "problem/problem.h"
#include "settings/settings.h"
#include "solve/method_list.h"
#include "volume/options.h"

/* First fills in the keys that a scanner's file supplies. `config_path` may be NULL. */
bool ogmct_read_scan_options(ogmct_context *context, ogmct_settings *settings,
                             const char *config_path, ogmct_scan_options *options);

/* Comes before that: what a scanner says of its alignment is only where a search starts. */
ogmct_calibration_options ogmct_calibration_options_of(const ogmct_settings *settings);
ogmct_problem_options ogmct_problem_options_of(const ogmct_settings *settings);
ogmct_solver_options ogmct_solver_options_of(const ogmct_settings *settings);
ogmct_volume_options ogmct_volume_options_of(const ogmct_settings *settings);
ogmct_output_options ogmct_output_options_of(const ogmct_settings *settings,
                                             const char *config_path, ogmct_error *error);

bool ogmct_has_projections(const ogmct_settings *settings);

/* What the readers share. */
ogmct_input ogmct_input_of(const ogmct_settings *settings, ogmct_key key);
ogmct_switch ogmct_switch_of(const ogmct_settings *settings, ogmct_key key);

#endif
