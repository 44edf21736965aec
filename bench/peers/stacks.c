/* What one CPU core can do on stacks of small systems: the systolic array's jobs, in plain C.
 *
 * Like the array, it is built for one ORDER, and for one MODULUS or else for exact results.
 * A system is the rows of [A | b], and a stack is a multiple of BATCH systems, one after another.
 *
 * With a MODULUS, entries are int32, of no more bits than it has. A result is the determinant and
 * then the solution, all zero if A is singular. Without one, entries are int16. A result is the
 * determinant and then Cramer's numerators, each in 64-bit words of two's complement, the lowest first.
 *
 * Each lane of a vector has its own system. Numbers are whole, and exact in doubles.
 * It needs GCC 12 or Clang for the vectors, and has no intrinsics. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __AVX512F__
#define LANES 8
#define LOW_HALVES 0, 8, 1, 9, 2, 10, 3, 11
#define HIGH_HALVES 4, 12, 5, 13, 6, 14, 7, 15
#else
#define LANES 4
#define LOW_HALVES 0, 4, 1, 5
#define HIGH_HALVES 2, 6, 3, 7
#endif

#define BATCH 32
#define GROUPS (BATCH / LANES)
#define COLUMNS (ORDER + 1)
#define ENTRIES (ORDER * COLUMNS)
#define UNROLLED _Pragma("GCC unroll 32")
#define EACH_LANE UNROLLED for (int lane = 0; lane < LANES; lane++)

#ifdef MODULUS
#define LARGEST MODULUS
typedef int32_t Entry;
#else
#define LARGEST (1 << 17) /* no prime is larger */
typedef int16_t Entry;
#endif

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef int64_t Longs __attribute__((vector_size(8 * LANES)));
typedef int32_t Integers __attribute__((vector_size(4 * LANES)));
typedef Vector Matrix[ORDER][COLUMNS];

static const double rounder = 0x1.8p52; /* a sum with it has no bits left for a fraction */

static inline Longs as_longs(Vector x) { return (Longs)(x + rounder) - (Longs)((Vector){0} + rounder); }

/* Transposes a square, by interleaving its first rows with its last, once for each bit of an index. */
static inline void transpose(Integers rows[LANES]) {
    UNROLLED for (int bit = 1; bit < LANES; bit *= 2) {
        Integers mixed[LANES];
        UNROLLED for (int i = 0; i < LANES / 2; i++) {
            mixed[2 * i] = __builtin_shufflevector(rows[i], rows[i + LANES / 2], LOW_HALVES);
            mixed[2 * i + 1] = __builtin_shufflevector(rows[i], rows[i + LANES / 2], HIGH_HALVES);
        }
        EACH_LANE rows[lane] = mixed[lane];
    }
}

/* Gives each of the next LANES systems its lane. The last square may overlap the one before it. */
static inline void load(Matrix matrix, const Entry *stack) {
    int32_t wide[LANES * ENTRIES], turned[ENTRIES * LANES];
    const int32_t *from = (const int32_t *)stack;
    if (sizeof(Entry) < sizeof(int32_t)) {
        for (int e = 0; e < LANES * ENTRIES; e++) wide[e] = stack[e];
        from = wide;
    }
    UNROLLED for (int next = 0; next < ENTRIES; next += LANES) {
        int e = next < ENTRIES - LANES ? next : ENTRIES - LANES;
        Integers square[LANES];
        EACH_LANE memcpy(&square[lane], from + lane * ENTRIES + e, sizeof *square);
        transpose(square);
        EACH_LANE memcpy(turned + (e + lane) * LANES, &square[lane], sizeof *square);
    }
    for (int e = 0; e < ENTRIES * LANES; e++) ((double *)matrix)[e] = turned[e];
}

#if !defined MODULUS && ORDER == 4

/* By cofactors: the minors of the first two rows, then of three, then of all four. The last have
 * up to 65 bits, so those of three rows are cut into a high and a low part. */
void solve(const Entry *stack, __int128 (*results)[COLUMNS], size_t count) {
    for (; count; count -= LANES, stack += LANES * ENTRIES, results += LANES) {
        Matrix a;
        Vector two[COLUMNS][COLUMNS], high[COLUMNS] = {0}, low[COLUMNS] = {0};
        load(a, stack);
        UNROLLED for (int j = 0; j < COLUMNS; j++)
            UNROLLED for (int i = 0; i < j; i++) two[i][j] = a[0][i] * a[1][j] - a[0][j] * a[1][i];
        UNROLLED for (int k = 0; k < COLUMNS; k++)
            UNROLLED for (int j = 0; j < k; j++)
                UNROLLED for (int i = 0; i < j; i++) {
                    Vector three = a[2][i] * two[j][k] - a[2][j] * two[i][k] + a[2][k] * two[i][j];
                    Vector above = three * 0x1p-24 + rounder - rounder, below = three - above * 0x1p24;
                    /* Of the two other columns, one joins this minor and one is left out. */
                    UNROLLED for (int joins = 0; joins < COLUMNS; joins++) {
                        if (joins == i || joins == j || joins == k) continue;
                        int out = 0 + 1 + 2 + 3 + 4 - i - j - k - joins;
                        int exchanges = (joins < i) + (joins < j) + (joins < k) + (out < ORDER ? ORDER - 1 - out : 0);
                        Vector factor = exchanges % 2 ? -a[3][joins] : a[3][joins];
                        high[out] += factor * above, low[out] += factor * below;
                    }
                }
        UNROLLED for (int out = 0; out < COLUMNS; out++) {
            Longs above = as_longs(high[out]), below = as_longs(low[out]);
            EACH_LANE results[lane][(out + 1) % COLUMNS] = (__int128)above[lane] * (1 << 24) + below[lane];
        }
    }
}

#else

/* By elimination. Residues are balanced, and as in the processor, a sum is reduced only at its end. */
typedef struct {
    double p, over_p;
    const int32_t *inverses; /* from -p to p */
} Prime;

static Matrix matrices[GROUPS];
static Vector determinants[GROUPS];

/* The first call fills the table of inverses. Since p = q x + r, 1/x is -q/r. */
static inline Prime prime(int32_t p, int32_t table[2 * LARGEST]) {
    int32_t *inverses = table + LARGEST;
    if (!inverses[1])
        for (int32_t x = 1; x < p; x++) {
            int32_t inverse = x == 1 ? 1 : (int64_t)(p - p / x) * (inverses[p % x] + p) % p;
            inverses[x - p] = inverses[x] = inverse > p / 2 ? inverse - p : inverse;
        }
    return (Prime){p, 1.0 / p, inverses};
}

static inline Vector reduced(Vector x, Prime m) { return x - (x * m.over_p + rounder - rounder) * m.p; }

/* Whether an entry less so many products, times a residue, is exact. */
static inline int can_scale(int products) {
    double residue = LARGEST / 2 + 2; /* `reduced` may round the wrong way at a half */
    return (2 * LARGEST + products * residue * residue) * residue < 0x1p53;
}

/* Entry (i, j), less what the first k pivots take from it. It is not reduced. */
static inline Vector updated(Matrix a, int i, int j, int k) {
    Vector sum = a[i][j];
    UNROLLED for (int t = 0; t < k; t++) sum -= a[i][t] * a[t][j];
    return sum;
}

/* Replaces a zero pivot by exchanging rows. In a singular matrix it stays zero. */
__attribute__((noinline)) static void exchange_rows(int g, int lane, int k) {
    Vector(*a)[COLUMNS] = matrices[g];
    int row = k + 1;
    while (row < ORDER && a[row][k][lane] == 0) row++;
    if (row == ORDER) return;
    determinants[g][lane] *= -1;
    for (int j = 0; j < COLUMNS; j++) {
        double entry = a[k][j][lane];
        a[k][j][lane] = a[row][j][lane], a[row][j][lane] = entry;
    }
}

static inline void invert_pivots(int32_t *inverses, int g, int k, Prime m) {
    const volatile double *pivots = (double *)&matrices[g][k][k]; /* a load is cheaper than a shuffle */
    EACH_LANE {
        int32_t pivot = pivots[lane];
        if (__builtin_expect(!pivot, 0)) exchange_rows(g, lane, k), pivot = pivots[lane];
        inverses[lane] = m.inverses[pivot];
    }
}

/* Crout's order. It leaves `determinants`, and the solutions in the matrices' last column.
 * The groups take turns at each pivot, which hides the table's latency. */
static inline void eliminate(Prime m) {
    int32_t inverses[GROUPS][LANES];
    Vector scales[GROUPS];
    for (int g = 0; g < GROUPS; g++) {
        determinants[g] = (Vector){0} + 1;
#ifdef MODULUS
        UNROLLED for (int i = 0; i < ORDER; i++) matrices[g][i][0] = reduced(matrices[g][i][0], m);
#endif
        invert_pivots(inverses[g], g, 0, m);
    }
    UNROLLED for (int k = 0; k < ORDER; k++) {
        for (int s = 0; s < BATCH; s++) ((double *)scales)[s] = ((int32_t *)inverses)[s];
        for (int g = 0; g < GROUPS; g++) {
            Vector(*a)[COLUMNS] = matrices[g];
            determinants[g] = reduced(determinants[g] * a[k][k], m);
            UNROLLED for (int j = k + 1; j < COLUMNS; j++) {
                Vector sum = updated(a, k, j, k);
                a[k][j] = reduced((can_scale(k) ? sum : reduced(sum, m)) * scales[g], m);
            }
            UNROLLED for (int i = k + 1; i < ORDER; i++) a[i][k + 1] = reduced(updated(a, i, k + 1, k + 1), m);
        }
        for (int g = 0; k + 1 < ORDER && g < GROUPS; g++) invert_pivots(inverses[g], g, k + 1, m);
    }
    UNROLLED for (int i = ORDER - 2; i >= 0; i--)
        for (int g = 0; g < GROUPS; g++) {
            Vector(*a)[COLUMNS] = matrices[g], sum = a[i][ORDER];
            UNROLLED for (int j = ORDER - 1; j > i; j--) sum -= a[i][j] * a[j][ORDER];
            a[i][ORDER] = reduced(sum, m);
        }
}

#ifdef MODULUS

_Static_assert(ORDER < 64 && MODULUS < 1 << 23, "a sum of products must be exact in a double");

void solve(const Entry *stack, int32_t (*results)[COLUMNS], size_t count) {
    static int32_t table[2 * LARGEST];
    const Prime m = prime(MODULUS, table);
    for (; count; count -= BATCH) {
        for (int g = 0; g < GROUPS; g++, stack += LANES * ENTRIES) load(matrices[g], stack);
        eliminate(m);
        for (int g = 0; g < GROUPS; g++, results += LANES) {
            Longs regular = determinants[g] != 0;
            UNROLLED for (int j = 0; j < COLUMNS; j++) {
                Vector x = j ? (Vector)((Longs)matrices[g][j - 1][ORDER] & regular) : determinants[g];
                Integers residues = __builtin_convertvector(x, Integers);
                residues += (residues < 0) & MODULUS;
                EACH_LANE results[lane][j] = residues[lane];
            }
        }
    }
}

#else

_Static_assert(ORDER <= 8, "the primes' product, of 136 bits, must pass twice Hadamard's bound");
#define PRIMES 8
#define WORDS 3
static const int32_t primes[PRIMES] = {131071, 131063, 131059, 131041, 131023, 131011, 131009, 130987};

static Matrix given[GROUPS];

/* The residues of each determinant and its numerators. */
static void cramer(Vector (*residues)[COLUMNS], Prime m) {
    int singular = 0;
    memcpy(matrices, given, sizeof given);
    eliminate(m);
    for (int g = 0; g < GROUPS; g++) {
        residues[g][0] = determinants[g];
        EACH_LANE singular |= determinants[g][lane] == 0;
        for (int i = 0; i < ORDER; i++) residues[g][i + 1] = reduced(matrices[g][i][ORDER] * determinants[g], m);
    }
    /* If the prime divides a determinant, each numerator is found as a determinant itself. */
    for (int j = 0; singular && j < ORDER; j++) {
        memcpy(matrices, given, sizeof given);
        for (int g = 0; g < GROUPS; g++)
            for (int i = 0; i < ORDER; i++) matrices[g][i][j] = given[g][i][ORDER];
        eliminate(m);
        for (int g = 0; g < GROUPS; g++) residues[g][j + 1] = determinants[g];
    }
}

/* The number with these balanced mixed-radix digits, each of which stands for up to three primes. */
static inline void rebuild(uint64_t words[WORDS], int64_t lowest, int64_t middle, int64_t highest) {
    int64_t first = (int64_t)primes[0] * primes[1] * primes[2], second = (int64_t)primes[3] * primes[4] * primes[5];
    __int128 upper = (__int128)highest * second + middle;
    __int128 low = (__int128)(uint64_t)upper * first + lowest;
    __int128 high = (__int128)(int64_t)(upper >> 64) * first + (low >> 64);
    words[0] = low, words[1] = high, words[2] = high >> 64;
}

void solve(const Entry *stack, uint64_t (*results)[COLUMNS][WORDS], size_t count) {
    static Vector digits[PRIMES][GROUPS][COLUMNS];
    static int32_t tables[PRIMES][2 * LARGEST];
    for (; count; count -= BATCH) {
        for (int g = 0; g < GROUPS; g++, stack += LANES * ENTRIES) load(given[g], stack);
        for (int q = 0; q < PRIMES; q++) {
            Prime m = prime(primes[q], tables[q]);
            cramer(digits[q], m);
            /* Garner's conversion of this prime's residues into the next digit. */
            for (int r = 0; r < q; r++) {
                double scale = m.inverses[primes[r] - primes[q]];
                for (int g = 0; g < GROUPS; g++)
                    UNROLLED for (int j = 0; j < COLUMNS; j++)
                        digits[q][g][j] = reduced((digits[q][g][j] - digits[r][g][j]) * scale, m);
            }
        }
        for (int g = 0; g < GROUPS; g++, results += LANES)
            for (int j = 0; j < COLUMNS; j++) {
                Vector threes[3] = {0};
                UNROLLED for (int q = PRIMES - 1; q >= 0; q--)
                    threes[q / 3] = threes[q / 3] * (double)primes[q] + digits[q][g][j];
                EACH_LANE rebuild(results[lane][j], threes[0][lane], threes[1][lane], threes[2][lane]);
            }
    }
}

#endif
#endif
