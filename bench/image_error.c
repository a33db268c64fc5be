/* Prints the relative distance of an image from a truth of headerless floats in the same shape. */
#include "base/sum.h"
#include "io/image_file.h"
#include "io/input.h"
#include "support.h"

int main(int argc, char **argv)
{
    FILE *file = argc == 4 ? fopen(argv[2], "rb") : NULL;
    if (!file) {
        fputs("usage: image_error IMAGE TRUTH SIZE\n", stderr);
        return 2;
    }
    size_t pixels = count_in(argv[3]) * count_in(argv[3]);
    ogmct_dataset *image =
        checked(ogmct_input_open(&(ogmct_input){"IMAGE", argv[1]}, NULL, &failure));
    float *truth = checked(ogmct_allocate(pixels, 2 * sizeof *truth, &failure)),
          *slice = truth + pixels;
    double distance = 0, norm = 0;
    for (size_t index = 0; fread(truth, sizeof *truth, pixels, file) == pixels; index++) {
        check(ogmct_read_slice(image, index, slice, &failure));
        distance = hypot(distance, ogmct_distance(pixels, slice, truth));
        norm = hypot(norm, ogmct_norm(pixels, truth));
    }
    printf("%.6g\n", distance / norm);
    free(truth);
    fclose(file);
    return 0;
}
