// What is reached through a final field is at least as up to date as the field (JLS 17.5).
// expect: sc=forbidden, jmm=forbidden
public class FinalFieldReach {
    static class Table {
        final int[] cells;

        Table() {
            cells = new int[2];
            cells[1] = 7;
        }
    }

    static Table table;

    @thread
    static void writer() {
        table = new Table();
    }

    @thread
    static void reader() {
        Table seen = table;
        int r1 = seen == null ? -1 : seen.cells[1];
        assert r1 == 0;
    }
}
