// JLS Example 17.5-1: whoever sees the object sees 3 in its final field.
// expect: sc=forbidden, jmm=forbidden
public class FinalField {
    final int x;
    int y;
    static FinalField f;

    FinalField() {
        x = 3;
        y = 4;
    }

    @thread
    static void writer() {
        f = new FinalField();
    }

    @thread
    static void reader() {
        FinalField seen = f;
        int i = -1;
        int j = -1;
        if (seen != null) {
            i = seen.x;
            j = seen.y;
        }
        assert i == 0;
    }
}
