/* Stands in for libFuzzer in ordinary builds: gives each file to the target once. */
#include "target.h"

int main(int argc, char **argv)
{
    static _Alignas(uint32_t) uint8_t data[1 << 20];
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        REQUIRE(file);
        size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        fprintf(stderr, "%s\n", argv[i]);
        LLVMFuzzerTestOneInput(data, size);
    }
    return argc < 2;
}
