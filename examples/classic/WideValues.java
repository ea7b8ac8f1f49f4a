// 65538 is not 2: values have all of their 32 bits.
// expect: sc=forbidden, tso=forbidden, pso=forbidden, jmm=forbidden
public class WideValues {
    static int x = 0;

    @thread
    static void thread1() {
        x = 65538;
    }

    @thread
    static void thread2() {
        int r1 = x;
        assert r1 == 2;
    }
}
