#include "io/scanners/ole.h"

#include <gsf/gsf.h>
#include <pthread.h>
#include <string.h>
#include <strings.h>

static void keep_quiet(const char *domain, GLogLevelFlags level, const char *message, void *unused)
{
    (void)domain, (void)level, (void)message, (void)unused;
}

/* libgsf prints what it thinks of a damaged file, beside failing. */
static void start_library(void)
{
    gsf_init();
    g_log_set_handler("libgsf", G_LOG_LEVEL_MASK, keep_quiet, NULL);
    g_log_set_handler("libgsf:msole", G_LOG_LEVEL_MASK, keep_quiet, NULL);
}

ogmct_ole *ogmct_ole_open(const char *path, ogmct_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    GError *cause = NULL;
    GsfInput *bytes = gsf_input_stdio_new(path, &cause);
    GsfInfile *file = bytes ? gsf_infile_msole_new(bytes, &cause) : NULL;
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
    for (size_t length; entry && *(name += strspn(name, "/")); name += length) {
        ogmct_ole *folder = entry;
        length = strcspn(name, "/");
        entry = child_named((GsfInfile *)folder, name, length);
        ogmct_ole_close(folder);
    }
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
