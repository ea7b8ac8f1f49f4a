// Two threads draw a ticket. An atomic counter never hands out one number twice.
// expect: sc=forbidden, jmm=forbidden
import static org.openjdk.jcstress.annotations.Expect.*;

import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.*;
import org.openjdk.jcstress.infra.results.*;

@JCStressTest
@Outcome(id = {"1, 2, 2", "2, 1, 2"}, expect = ACCEPTABLE, desc = "Each has a ticket of its own.")
@Outcome(expect = FORBIDDEN, desc = "A ticket was lost or shared.")
@State
public class Tickets {
    final AtomicInteger issued = new AtomicInteger();

    @Actor
    public void first(III_Result r) {
        r.r1 = issued.incrementAndGet();
    }

    @Actor
    public void second(III_Result r) {
        r.r2 = issued.incrementAndGet();
    }

    @Arbiter
    public void total(III_Result r) {
        r.r3 = issued.get();
    }
}
