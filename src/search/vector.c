/*
 * vector.c
 *	  Distances between arrays of real.
 *
 * The product of two reals is exact as a double, and both kernels add the
 * products in the same order.  So a distance does not depend on the processor,
 * and a primary and its standby rank alike.
 */
#include "postgres.h"

#include <math.h>

#include "fmgr.h"
#include "utils/array.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define HAVE_FMA_KERNEL
#endif

#define LANES 8

/* Element i of the vectors counts towards lane i % LANES. */
typedef struct Sums
{
	double ab[LANES];
	double aa[LANES];
	double bb[LANES];
} Sums;

static inline void
add_product(Sums *sums, int lane, double a, double b)
{
	sums->ab[lane] += a * b;
	sums->aa[lane] += a * a;
	sums->bb[lane] += b * b;
}

/* Compilers turn this into the vector instructions that every processor of a family has. */
static Sums
sum_blocks_portably(const float *a, const float *b, int blocks)
{
	Sums sums = {0};

	for (; blocks > 0; blocks--, a += LANES, b += LANES)
		for (int lane = 0; lane < LANES; lane++)
			add_product(&sums, lane, a[lane], b[lane]);
	return sums;
}

#ifdef HAVE_FMA_KERNEL

#define FMA_LANES 4
#define FMA_TARGET __attribute__((target("avx,fma")))

typedef struct FmaSums
{
	__m256d ab;
	__m256d aa;
	__m256d bb;
} FmaSums;

FMA_TARGET static inline void
add_products(FmaSums *sums, const float *a, const float *b)
{
	__m256d x = _mm256_cvtps_pd(_mm_loadu_ps(a));
	__m256d y = _mm256_cvtps_pd(_mm_loadu_ps(b));

	sums->ab = _mm256_fmadd_pd(x, y, sums->ab);
	sums->aa = _mm256_fmadd_pd(x, x, sums->aa);
	sums->bb = _mm256_fmadd_pd(y, y, sums->bb);
}

FMA_TARGET static inline void
store_lanes(Sums *sums, int first, const FmaSums *lanes)
{
	_mm256_storeu_pd(sums->ab + first, lanes->ab);
	_mm256_storeu_pd(sums->aa + first, lanes->aa);
	_mm256_storeu_pd(sums->bb + first, lanes->bb);
}

FMA_TARGET static Sums
sum_blocks_with_fma(const float *a, const float *b, int blocks)
{
	FmaSums low = {0};
	FmaSums high = {0};
	Sums sums;

	for (; blocks > 0; blocks--, a += LANES, b += LANES)
	{
		add_products(&low, a, b);
		add_products(&high, a + FMA_LANES, b + FMA_LANES);
	}
	store_lanes(&sums, 0, &low);
	store_lanes(&sums, FMA_LANES, &high);
	return sums;
}

static Sums
sum_blocks(const float *a, const float *b, int blocks)
{
	if (__builtin_cpu_supports("avx") && __builtin_cpu_supports("fma"))
		return sum_blocks_with_fma(a, b, blocks);
	return sum_blocks_portably(a, b, blocks);
}

#else
#define sum_blocks sum_blocks_portably
#endif

static double
total(const double *lanes)
{
	double sum = 0;

	for (int lane = 0; lane < LANES; lane++)
		sum += lanes[lane];
	return sum;
}

static int
vector_width(ArrayType *vector)
{
	if (ARR_NDIM(vector) > 1)
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("a vector cannot be a multidimensional array"));
	return ARR_NDIM(vector) == 0 ? 0 : ARR_DIMS(vector)[0];
}

/* The two arguments of a distance. */
typedef struct Vectors
{
	const float *a;
	const float *b;
	int width;
} Vectors;

/* False if either has a null element. */
static bool
read_vectors(FunctionCallInfo fcinfo, Vectors *vectors)
{
	ArrayType *left = PG_GETARG_ARRAYTYPE_P(0);
	ArrayType *right = PG_GETARG_ARRAYTYPE_P(1);
	int width = vector_width(left);

	if (width != vector_width(right))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("vectors have different widths, %d and %d", width, vector_width(right)));
	*vectors = (Vectors){(float *) ARR_DATA_PTR(left), (float *) ARR_DATA_PTR(right), width};
	return !array_contains_nulls(left) && !array_contains_nulls(right);
}

static inline Sums
sum_products(Vectors vectors)
{
	Sums sums = sum_blocks(vectors.a, vectors.b, vectors.width / LANES);

	for (int i = vectors.width - vectors.width % LANES; i < vectors.width; i++)
		add_product(&sums, i % LANES, vectors.a[i], vectors.b[i]);
	return sums;
}

PG_FUNCTION_INFO_V1(dql_dot_distance);

Datum
dql_dot_distance(PG_FUNCTION_ARGS)
{
	Vectors vectors;
	Sums sums;

	if (!read_vectors(fcinfo, &vectors))
		PG_RETURN_NULL();
	sums = sum_products(vectors);
	PG_RETURN_FLOAT8(0 - total(sums.ab));
}

PG_FUNCTION_INFO_V1(dql_l2_distance);

/* The differences are rounded to real, as pgvector's are, so that their squares are exact. */
Datum
dql_l2_distance(PG_FUNCTION_ARGS)
{
	Vectors vectors;
	double squares[LANES] = {0};

	if (!read_vectors(fcinfo, &vectors))
		PG_RETURN_NULL();
	for (int i = 0; i < vectors.width; i++)
	{
		float difference = vectors.a[i] - vectors.b[i];

		squares[i % LANES] += (double) difference * difference;
	}
	PG_RETURN_FLOAT8(sqrt(total(squares)));
}

PG_FUNCTION_INFO_V1(dql_cosine_distance);

Datum
dql_cosine_distance(PG_FUNCTION_ARGS)
{
	Vectors vectors;
	Sums sums;
	double norms;
	double similarity;

	if (!read_vectors(fcinfo, &vectors))
		PG_RETURN_NULL();
	sums = sum_products(vectors);
	norms = sqrt(total(sums.aa) * total(sums.bb));
	if (norms == 0)
		PG_RETURN_NULL();

	/* Rounding may leave the range.  NaN passes both tests. */
	similarity = total(sums.ab) / norms;
	if (similarity > 1)
		similarity = 1;
	else if (similarity < -1)
		similarity = -1;
	PG_RETURN_FLOAT8(1 - similarity);
}
