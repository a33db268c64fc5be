/* What the two terms of the cost are made of. */
#ifndef OGMCT_MODEL_TERMS_H
#define OGMCT_MODEL_TERMS_H

#include "model/decomposition.h"
#include "operators/projector.h"
#include "penalty/penalty.h"

/* Everything in it is borrowed. The cost works where its projector does. */
typedef struct {
    ogmct_projector *projector;
    const float *data;    /* y, finite */
    const float *weights; /* w, finite and not negative */
    ogmct_penalty penalty;
    /* For each pixel. On the CPU it may be NULL, if all within the geometry's mask are. */
    const unsigned char *is_free;
    ogmct_subdomain subdomain;
} ogmct_terms;

/* NULL for the CPU. */
static inline ogmct_device *ogmct_device_of(const ogmct_terms *terms)
{
    return ogmct_projector_processor(terms->projector)->device;
}

#endif
