// Can one of two increments of a volatile field be lost?
// expect: sc=allowed, tso=allowed, pso=allowed, jmm=allowed
public class LostUpdateVolatile {
    static volatile int x = 0;

    @thread
    static void thread1() {
        x = x + 1;
    }

    @thread
    static void thread2() {
        x = x + 1;
    }

    @thread(after = {"thread1", "thread2"})
    static void thread3() {
        int r1 = x;
        assert r1 == 1;
    }
}
