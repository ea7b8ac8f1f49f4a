// Each thread sees its own write to c as the last, and misses the other's earlier write.
// expect: sc=forbidden, tso=allowed, pso=allowed, jmm=allowed
public class SharedWriteOrder {
    static int a = 0;
    static int b = 0;
    static int c = 0;

    @thread
    static void thread1() {
        a = 1;
        c = 1;
        int r1 = c;
        int r2 = b;
        assert r1 == 1;
        assert r2 == 0;
    }

    @thread
    static void thread2() {
        b = 1;
        c = 2;
        int r3 = c;
        int r4 = a;
        assert r3 == 2;
        assert r4 == 0;
    }
}
