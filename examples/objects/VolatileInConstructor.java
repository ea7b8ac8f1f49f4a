// Volatile is not final: after racy publication, the field can still show its default value.
// expect: sc=forbidden, tso=forbidden, jmm=allowed
public class VolatileInConstructor {
    static class Box {
        volatile int value;

        Box() {
            value = 42;
        }
    }

    static Box box;

    @thread
    static void writer() {
        box = new Box();
    }

    @thread
    static void reader() {
        Box seen = box;
        int r1 = seen == null ? -1 : seen.value;
        assert r1 == 0;
    }
}
