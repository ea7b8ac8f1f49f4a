// A thread waits for a volatile flag, and then misses the data.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class SpinOnVolatileFlag {
    static int x = 0;
    static volatile int flag = 0;

    @thread
    static void thread1() {
        x = 1;
        flag = 1;
    }

    @thread
    static void thread2() {
        while (flag == 0) {
        }
        int r1 = x;
        assert r1 == 0;
    }
}
