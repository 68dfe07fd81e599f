import com.amazonaws.auth.DefaultAWSCredentialsProviderChain;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;

/** Prints the key id that the Java SDK finds. The argument is the SDK's version. */
public class WhoAmI {
  public static void main(String[] words) {
    System.out.println(
        words[0].equals("v1")
            ? DefaultAWSCredentialsProviderChain.getInstance().getCredentials().getAWSAccessKeyId()
            : DefaultCredentialsProvider.create().resolveCredentials().accessKeyId());
  }
}
