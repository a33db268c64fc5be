/* Each thread adds to a sum of its own, and those are folded in a fixed order. */

KERNEL(clear_sums, int, GLOBAL float *unused)
{
    FOR_EACH (j)
        sums[j] = 0;
}

KERNEL(fold_sums, ogmct_folding, GLOBAL float *unused)
{
    FOR_EACH (j) {
        double sum = 0;
        for (int i = (int)j; i < p.threads; i += OGMCT_FOLDED_SUMS) {
            sum += sums[i];
            sums[i] = 0;
        }
        sums[p.first + (int)j] = sum;
    }
}

KERNEL(fill, float, GLOBAL float *values)
{
    FOR_EACH (j)
        values[j] = p;
}
