// The functions of <math.h> that a model may use.
//
// Two C libraries, or one on two CPUs, may round exp() differently. These versions use only the
// operations that IEEE 754 defines exactly, so they give the same bits everywhere. They have no
// branches, so a loop that calls them can still use vector instructions. Stored runs depend on
// every bit of them: change none.
#ifndef ISING_MATHS_H
#define ISING_MATHS_H

#include <math.h>
#include <stdint.h>

#define ISING_INLINE static inline __attribute__((always_inline, unused))
#define ISING_CAST(to, from, value) \
  (((union {                        \
     from a;                        \
     to b;                          \
   }){value})                       \
       .b)
#define ISING_BITS(x) ISING_CAST(uint64_t, double, x)
#define ISING_DOUBLE(bits) ISING_CAST(double, uint64_t, bits)
#define ISING_FLOAT_BITS(x) ISING_CAST(uint32_t, float, x)
#define ISING_FLOAT(bits) ISING_CAST(float, uint32_t, bits)

// Adding this rounds a number to a whole one, which is then the lowest bits of the sum.
#define ISING_ROUND 0x1.8p52
#define ISING_ROUNDF 0x1.8p23F

// 1 + x r(1) (1 + x r(2) (1 + ...)), where r(k) is the `ratio` of one coefficient to the last.
#define ISING_SERIES(type, sum, x, terms, ratio) \
  type sum = 1;                                  \
  _Pragma("GCC unroll 16") for (int k = (terms); k > 0; --k) sum = 1 + (x) * (type)(ratio)*sum

ISING_INLINE double ising_exp(double x) {
  const double rounded = x * M_LOG2E + ISING_ROUND;
  const double n = rounded - ISING_ROUND;
  const double rest = x - n * 0x1.62e42feep-1 - n * 0x1.a39ef35793c76p-33;  // ln 2, in two parts
  ISING_SERIES(double, sum, rest, 13, 1.0 / k);
  const double power = sum * ISING_DOUBLE((ISING_BITS(rounded) + 1023) << 52);
  return x < -708 ? 0 : x > 709 ? INFINITY : power;
}

// 2^(offset - y), for y from 0 to 100. Metropolis waits for it, so its polynomial is the shortest
// that is right to 1e-7, and has few steps that wait for each other.
ISING_INLINE float ising_halvings(float y, int offset) {
  const float rounded = (ISING_ROUNDF + (float)offset) - y;
  const float r = (ISING_ROUNDF + (float)offset) - rounded - y;
  const float square = r * r;
  const float high =
      (0.24022242F + r * 0.0555073376F) + square * (0.00967151802F + r * 0.00132647426F);
  const float power = (1 + r * 0.693146978F) + square * high;
  return ISING_FLOAT(ISING_FLOAT_BITS(power) + (ISING_FLOAT_BITS(rounded) << 23));
}

// With x = 2^n m and m near 1, it is n ln 2 + 2 artanh((m - 1) / (m + 1)).
ISING_INLINE double ising_log(double x) {
  const uint64_t bits = ISING_BITS(x < 0x1p-1000 ? x * 0x1p100 : x);
  const uint64_t exponent = (bits + (ISING_BITS(1.0) - ISING_BITS(M_SQRT1_2))) >> 52;
  const double m = ISING_DOUBLE(bits - ((exponent - 1023) << 52));
  const double n = ISING_DOUBLE(ISING_BITS(0x1p52) + exponent) - (0x1p52 + 1023);
  const double f = (m - 1) / (m + 1);
  ISING_SERIES(double, sum, f* f, 10, (2 * k - 1.0) / (2 * k + 1));
  const double logarithm = (x < 0x1p-1000 ? n - 100 : n) * M_LN2 + 2 * f * sum;
  return x == 0 ? -INFINITY : x < 0 ? NAN : x < INFINITY ? logarithm : x;
}

// Both take whole multiples of pi off x, each of which changes the sign.
ISING_INLINE double ising_wave(double x, int is_sine) {
  const double rounded = x * M_1_PI + ISING_ROUND;
  const double n = rounded - ISING_ROUND;
  const double rest = x - n * 0x1.921fb544p1 - n * 0x1.0b4611a626331p-33;
  ISING_SERIES(double, sum, rest* rest, 11, -1.0 / ((2 * k - 1 + is_sine) * (2 * k + is_sine)));
  return ISING_DOUBLE(ISING_BITS(is_sine ? rest * sum : sum) ^ ISING_BITS(rounded) << 63);
}

ISING_INLINE float ising_wavef(float x, int is_sine) {
  const float rounded = x * (float)M_1_PI + ISING_ROUNDF;
  const float n = rounded - ISING_ROUNDF;
  const float rest = x - n * 0x1.92p1F - n * 0x1.fb5444p-11F;
  ISING_SERIES(float, sum, rest* rest, 6, -1.0 / ((2 * k - 1 + is_sine) * (2 * k + is_sine)));
  return ISING_FLOAT(ISING_FLOAT_BITS(is_sine ? rest * sum : sum) ^ ISING_FLOAT_BITS(rounded)
                                                                        << 31);
}

// The angle is brought below 45 degrees, and then halved twice.
ISING_INLINE double ising_atan2(double y, double x) {
  const int is_steep = fabs(y) > fabs(x);
  double t = y == 0 ? 0 : fabs(is_steep ? x : y) / fabs(is_steep ? y : x);
  t /= 1 + sqrt(1 + t * t);
  t /= 1 + sqrt(1 + t * t);
  ISING_SERIES(double, sum, t* t, 11, (1.0 - 2 * k) / (2 * k + 1));
  const double angle = is_steep ? M_PI_2 - 4 * t * sum : 4 * t * sum;
  return copysign(x < 0 ? M_PI - angle : angle, y);
}

ISING_INLINE double ising_floor(double x) {
  const double nearest = x + copysign(0x1p52, x) - copysign(0x1p52, x);
  return fabs(x) < 0x1p52 ? nearest - (nearest > x ? 1 : 0) : x;
}

ISING_INLINE double ising_pow(double x, double y) {
  if (y == 2 || y == 4) return y == 2 ? x * x : (x * x) * (x * x);
  const int is_whole = ising_floor(y) == y;
  const double size = y == 0 ? 1 : ising_exp(y * ising_log(is_whole ? fabs(x) : x));
  return is_whole && ising_floor(y / 2) != y / 2 ? copysign(size, x) : size;
}

ISING_INLINE double ising_tan(double x) { return ising_wave(x, 1) / ising_wave(x, 0); }
ISING_INLINE double ising_acos(double x) { return ising_atan2(sqrt((1 - x) * (1 + x)), x); }
ISING_INLINE double ising_cosh(double x) { return (ising_exp(x) + ising_exp(-x)) / 2; }
ISING_INLINE double ising_sinh(double x) { return (ising_exp(x) - ising_exp(-x)) / 2; }
ISING_INLINE double ising_fmin(double a, double b) { return a < b ? a : b; }
ISING_INLINE double ising_fmax(double a, double b) { return a > b ? a : b; }

#define exp(x) ising_exp(x)
#define expf(x) ((float)ising_exp(x))
#define log(x) ising_log(x)
#define logf(x) ((float)ising_log(x))
#define pow(x, y) ising_pow(x, y)
#define sin(x) ising_wave(x, 1)
#define cos(x) ising_wave(x, 0)
#define tan(x) ising_tan(x)
#define sinf(x) ising_wavef(x, 1)
#define cosf(x) ising_wavef(x, 0)
#define atan2(y, x) ising_atan2(y, x)
#define atan(x) ising_atan2(x, 1)
#define acos(x) ising_acos(x)
#define sinh(x) ising_sinh(x)
#define cosh(x) ising_cosh(x)
#define tanh(x) (1 - 2 / (ising_exp(2.0 * (x)) + 1))
#define floor(x) ising_floor(x)
#define fmin(a, b) ising_fmin(a, b)
#define fmax(a, b) ising_fmax(a, b)

#endif
