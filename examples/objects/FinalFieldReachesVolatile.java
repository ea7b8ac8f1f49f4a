// The guarantee of a final field also covers a volatile field that is reached through it (JLS 17.5).
// expect: sc=forbidden, hb=forbidden, jmm=forbidden, jmm-original=forbidden
public class FinalFieldReachesVolatile {
    static class Counter {
        volatile int value = 42;
    }

    static class Wrapper {
        final Counter counter = new Counter();
    }

    static Wrapper wrapper;

    @thread
    static void writer() {
        wrapper = new Wrapper();
    }

    @thread
    static void reader() {
        Wrapper seen = wrapper;
        int r1 = seen == null ? -1 : seen.counter.value;
        assert r1 == 0;
    }
}
