#version 450

layout(local_size_x = 96) in;

layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) buffer Outputs {
    uint sum, maximum;
    int signed_minimum;
    uint any_bits, parity, swap_winners, swap_slot, tickets, bins[16], ticket_slots[];
};

// Longer than `bins`, as glslang 12 would otherwise give it their stride, which is invalid in shared memory.
shared uint local_bins[17];

void main()
{
    uint value = inputs[gl_GlobalInvocationID.x], index = gl_LocalInvocationIndex;
    atomicAdd(sum, value);
    atomicMax(maximum, value);
    atomicMin(signed_minimum, int(value));
    atomicOr(any_bits, 1u << value % 23);
    atomicXor(parity, value);
    if (atomicCompSwap(swap_slot, 0, 7) == 0)
        atomicAdd(swap_winners, 1);
    if (value % 3 == 0)
        ticket_slots[atomicAdd(tickets, 1)] += 1;

    if (index < 16)
        local_bins[index] = 0;
    barrier();
    atomicAdd(local_bins[value % 16], 1);
    barrier();
    if (index < 16)
        atomicAdd(bins[index], local_bins[index]);
}
