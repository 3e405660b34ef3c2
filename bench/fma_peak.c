/* Measures the most fp32 arithmetic that one core can do, as a yardstick for the matrix products. */
#include <stdio.h>
#include <time.h>

#include "simd/simd.h"

/* Twelve independent sums hide the latency of two FMA units, and fit in the registers of AVX2. */
enum { SUMS = 12, STEPS = 1 << 20, ROUNDS = 50 };

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* Going through this keeps the compiler from working the sums out, or dropping them. */
static volatile float opaque = 0.5f;

static void run_steps(void)
{
    f32xN factor = f32xN_all(opaque);
    f32xN sums[SUMS];
    for (int i = 0; i < SUMS; i++)
        sums[i] = f32xN_all(opaque);
    for (int step = 0; step < STEPS; step++)
        for (int i = 0; i < SUMS; i++)
            sums[i] = f32xN_fma(factor, factor, sums[i]);
    for (int i = 1; i < SUMS; i++)
        sums[0] += sums[i];
    for (int lane = 0; lane < SIMD_LANES; lane++)
        opaque = MIN(sums[0][lane], 0.5f);
}

int main(void)
{
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double start = cpu_seconds();
        run_steps();
        double rate = 2.0 * SIMD_LANES * SUMS * STEPS / (cpu_seconds() - start);
        best = MAX(best, rate);
    }
    printf("%.1f GFLOP/s on one core, in vectors of %d floats\n", best * 1e-9, SIMD_LANES);
    return 0;
}
