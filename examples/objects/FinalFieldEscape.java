// A final field guarantees nothing through a reference that escapes its constructor (JLS 17.5).
// expect: sc=forbidden, jmm=allowed
public class FinalFieldEscape {
    final int x;
    int y;
    static FinalFieldEscape f;

    FinalFieldEscape() {
        x = 3;
        y = 4;
        f = this;
    }

    @thread
    static void writer() {
        new FinalFieldEscape();
    }

    @thread
    static void reader() {
        FinalFieldEscape seen = f;
        int i = -1;
        int j = -1;
        if (seen != null) {
            i = seen.x;
            j = seen.y;
        }
        assert i == 0;
    }
}
