// Large records, and a depth that falls with each number, so that a fragment which comes too late fails its test.
#define BALLAST 8

float depth_of(int number)
{
    return 1 - float(number + 1) / (1 << 22);
}

#ifndef READS_BALLAST
layout(location = 0) flat out vec4 ballast[BALLAST];

void fill_ballast(int number)
{
    for (int i = 0; i < BALLAST; i++)
        ballast[i] = vec4(number + i);
}
#endif
