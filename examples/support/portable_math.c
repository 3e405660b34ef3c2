#include "support/portable_math.h"

#include <math.h>

static double sine(double angle)
{
    /* Taking off whole half turns leaves |x| <= pi / 2. Each of them flips the sign. */
    double half_turns = round(angle / M_PI);
    double x = angle - half_turns * M_PI;
    double sign = (long)half_turns % 2 ? -1 : 1;

    /* Taylor's series up to x^17, as x (1 - x^2 / (2 * 3) (1 - x^2 / (4 * 5) (...))). The rest is below 5e-14. */
    double sum = 1;
    for (int n = 16; n > 0; n -= 2)
        sum = 1 - x * x / (n * (n + 1)) * sum;
    return sign * x * sum;
}

static double cosine(double angle)
{
    return sine(angle + M_PI_2);
}

static double length(double x, double y)
{
    return sqrt(x * x + y * y);
}

float portable_sin(float angle)
{
    return (float)sine(angle);
}

float portable_cos(float angle)
{
    return (float)cosine(angle);
}

float portable_tan(float angle)
{
    return (float)(sine(angle) / cosine(angle));
}

float portable_atan2(float y, float x)
{
    if (x == 0 && y == 0)
        return 0;

    /*
     * Mirror the point into the right half plane. Adding a point's distance from the origin to its x halves its angle,
     * and four halvings leave a tangent below 0.1.
     */
    enum { HALVINGS = 4 };
    double run = fabsf(x);
    for (int i = 0; i < HALVINGS; i++)
        run += length(run, y);
    double tangent = y / run;

    /* The series t - t^3 / 3 + t^5 / 5 - ... up to t^13. The rest is below 1e-16. */
    double sum = 0;
    for (int n = 13; n > 0; n -= 2)
        sum = 1.0 / n - tangent * tangent * sum;
    double angle = (1 << HALVINGS) * tangent * sum;
    return (float)(x < 0 ? copysign(M_PI, y) - angle : angle);
}

float portable_hypot(float x, float y)
{
    return (float)length(x, y);
}

float portable_pow(float base, unsigned exponent)
{
    double product = 1;
    for (unsigned i = 0; i < exponent; i++)
        product *= base;
    return (float)product;
}
