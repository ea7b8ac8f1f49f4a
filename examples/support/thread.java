import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/** Marks a static method as a thread. memsat needs no declaration of it, but javac does. */
@Target(ElementType.METHOD)
public @interface thread {
    /** The threads that must have ended before this one starts. */
    String[] after() default {};
}
