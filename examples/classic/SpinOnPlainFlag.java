// A thread waits for a plain flag, and then misses the data.
// expect: sc=forbidden, tso=forbidden, pso=allowed, jmm=allowed
public class SpinOnPlainFlag {
    static int x = 0;
    static int flag = 0;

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
