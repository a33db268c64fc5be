#include "io/scanners/ole.h"

#include <gsf/gsf.h>
#include <pthread.h>
#include <string.h>
#include <strings.h>

static _Thread_local bool is_in_library;

/* libgsf prints what it thinks of a damaged file, beside failing. It does so partly in the default
 * domain, which the program that we are part of may use too. */
static void filter_log(const char *domain, GLogLevelFlags level, const char *message, void *data)
{
    if (!is_in_library)
        g_log_default_handler(domain, level, message, data);
}

static void start_library(void)
{
    static const char *const domains[] = {NULL, "libgsf", "libgsf:msole"};
    gsf_init();
    for (size_t i = 0; i < G_N_ELEMENTS(domains); i++)
        g_log_set_handler(domains[i], G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING, filter_log, NULL);
}

ogmct_ole *ogmct_ole_open(const char *path, ogmct_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    GError *cause = NULL;
    is_in_library = true;
    GsfInput *bytes = gsf_input_stdio_new(path, &cause);
    GsfInfile *file = bytes ? gsf_infile_msole_new(bytes, &cause) : NULL;
    is_in_library = false;
    if (!file)
        ogmct_error_set(error, true, "%s: %s: %s", path,
                        bytes ? "the file is truncated or damaged" : "cannot read",
                        cause ? cause->message : "it is no OLE file");
    g_clear_error(&cause);
    ogmct_ole_close((ogmct_ole *)bytes);
    return (ogmct_ole *)file;
}

static ogmct_ole *child_named(GsfInfile *folder, const char *name, size_t length)
{
    for (int i = 0, count = gsf_infile_num_children(folder); i < count; i++) {
        const char *own = gsf_infile_name_by_index(folder, i);
        if (own && strlen(own) == length && strncasecmp(own, name, length) == 0)
            return (ogmct_ole *)gsf_infile_child_by_index(folder, i);
    }
    return NULL;
}

ogmct_ole *ogmct_ole_child(ogmct_ole *file, const char *name)
{
    ogmct_ole *entry = g_object_ref(file);
    is_in_library = true;
    for (size_t length; entry && *(name += strspn(name, "/")); name += length) {
        ogmct_ole *folder = entry;
        length = strcspn(name, "/");
        entry = child_named((GsfInfile *)folder, name, length);
        ogmct_ole_close(folder);
    }
    is_in_library = false;
    return entry;
}

void ogmct_ole_close(ogmct_ole *entry)
{
    if (entry)
        g_object_unref(entry);
}

size_t ogmct_ole_size(ogmct_ole *stream)
{
    return stream ? (size_t)gsf_input_size((GsfInput *)stream) : 0;
}

bool ogmct_ole_read(ogmct_ole *stream, size_t offset, size_t size, void *bytes)
{
    GsfInput *input = (GsfInput *)stream;
    return stream && offset + size <= ogmct_ole_size(stream) &&
           !gsf_input_seek(input, (gsf_off_t)offset, G_SEEK_SET) &&
           gsf_input_read(input, size, bytes);
}
