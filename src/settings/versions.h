/* What an earlier version of ogmct would have done where a key is left out. */
#ifndef OGMCT_SETTINGS_VERSIONS_H
#define OGMCT_SETTINGS_VERSIONS_H

#include "settings/keys.h"

/* The first release did not name itself in its files. */
#define OGMCT_FIRST_VERSION "0.1.0"

/* Both are MAJOR.MINOR.PATCH; what follows that is passed over. */
bool ogmct_is_earlier(const char *version, const char *than);

/* The value that gives that version's behaviour; NULL if today's default does. */
const char *ogmct_former_default(const ogmct_key_info *key, const char *version);

#endif
