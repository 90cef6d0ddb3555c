package memory

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestSparesGoOnceToATakerOfLikeSize(t *testing.T) {
	const n = 10_000
	var s Spares[float64]
	x := s.Take(n)
	first := &x[0]
	s.Give(&x)
	require.Nil(t, x)
	require.NotSame(t, first, &s.Take(n / 2)[0], "a small slice must not keep a large one alive")
	require.NotSame(t, first, &s.Take(2 * n)[0])
	grown := s.Take(n + n/10)
	require.Len(t, grown, n+n/10)
	require.Same(t, first, &grown[0])
	require.NotSame(t, first, &s.Take(n)[0])
}

func TestZerosFromSparesHaveNothingLeftInThem(t *testing.T) {
	const n = 10_000
	var s Spares[float64]
	x := s.Take(n)
	first := &x[0]
	x[0], x[n-1] = 1, 2
	s.Give(&x)
	x = s.Zeros(n)
	require.Same(t, first, &x[0])
	require.Equal(t, make([]float64, n), x)
}

func TestSparesAreBoundedInSizeAndTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s Spares[byte]
		for range 5 {
			s.Give(new(make([]byte, mostSpares/4)), new(make([]byte, 100)), new(make([]byte, mostSpares+1)))
		}
		require.Len(t, s.kept, 4)
		require.Equal(t, mostSpares, s.bytes)
		time.Sleep(2 * spareTime)
		require.Nil(t, s.take(mostSpares/4))
	})
}
