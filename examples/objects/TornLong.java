// A plain long may be written and read in two halves (JLS 17.7).
// expect: sc=forbidden, jmm=allowed
public class TornLong {
    static long x;

    @thread
    static void writer() {
        x = -1L;
    }

    @thread
    static void reader() {
        long r1 = x;
        assert r1 == 0xFFFFFFFFL;
    }
}
