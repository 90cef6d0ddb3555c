package cpu

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestTheStopwatchSamplesOnlyShortPivots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for lap, readings := range map[time.Duration]int{time.Microsecond: 10, time.Millisecond: 70} {
			w, timed := stopwatch{}, 0
			for range 70 {
				if w.beginPivot(); w.untimed == 0 {
					timed++
				}
				for range 2 {
					w.start()
					time.Sleep(lap / 2)
					w.stop()
				}
			}
			require.Equal(t, 70*lap, w.total)
			require.Equal(t, readings, timed)
		}
	})
}
