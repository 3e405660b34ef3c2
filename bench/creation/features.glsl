// An engine's permutations: each pipeline gets its own set of these, as specialization constant 0.
layout(constant_id = 0) const uint FEATURES = 0;

bool has(uint feature)
{
    return (FEATURES >> feature & 1) != 0;
}
