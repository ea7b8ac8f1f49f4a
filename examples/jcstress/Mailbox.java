// A plain flag does not publish its message. x86 never shows that, so jcstress passes there.
// expect: tso=forbidden, jmm=allowed
import static org.openjdk.jcstress.annotations.Expect.*;

import org.openjdk.jcstress.annotations.*;
import org.openjdk.jcstress.infra.results.*;

@JCStressTest
@Outcome(id = "false, .*", expect = ACCEPTABLE, desc = "Too early.")
@Outcome(id = "true, hello", expect = ACCEPTABLE, desc = "Delivered.")
@Outcome(id = "true, null", expect = FORBIDDEN, desc = "The flag overtook the message.")
@State
public class Mailbox {
    String message;
    boolean full;

    @Actor
    public void sender() {
        message = "hello";
        full = true;
    }

    @Actor
    public void receiver(ZL_Result r) {
        r.r1 = full;
        r.r2 = message;
    }
}
