/* First on purpose: see the last test. */
#include "base/numeric.h"

#include "base/team.h"
#include "support/check.h"

TEST(every_pair_meets_once_and_in_the_same_round)
{
    for (size_t size = 1; size <= 13; size++) {
        size_t rounds[13][13] = {{0}};
        for (size_t rank = 0; rank < size; rank++)
            for (size_t round = 0, peer;
                 ogmct_next_peer(&(ogmct_team){rank, size}, &round, &peer);) {
                assert_int_equal(rounds[rank][peer], 0);
                rounds[rank][peer] = round;
            }
        for (size_t a = 0; a < size; a++)
            for (size_t b = 0; b < size; b++)
                assert_true(rounds[a][b] == rounds[b][a] && (rounds[a][b] > 0) == (a != b));
    }
}

#define QUOTED(...) #__VA_ARGS__
#define EXPANDED(...) QUOTED(__VA_ARGS__)

TEST(loops_are_cloned_even_where_no_other_header_comes_first)
{
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    assert_contains(EXPANDED(OGMCT_CLONED), "avx512f");
#else
    skip();
#endif
}

int main(void)
{
    return RUN_CASES(CASE(every_pair_meets_once_and_in_the_same_round),
                     CASE(loops_are_cloned_even_where_no_other_header_comes_first));
}
