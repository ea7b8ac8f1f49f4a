// A lazy getter that reads its field twice can return null: Java does not order two racy reads.
// expect: sc=forbidden, tso=forbidden, jmm=allowed
public class RacyLazyGetter {
    static Object instance;

    static Object get() {
        if (instance == null) {
            instance = new Object();
        }
        return instance;
    }

    @thread
    static void thread1() {
        Object r1 = get();
    }

    @thread
    static void thread2() {
        Object r2 = get();
        assert r2 == null;
    }
}
