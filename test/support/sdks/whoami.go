// Prints the key id that the Go SDK v2 finds, for the profile in its argument or else for none.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/aws/aws-sdk-go-v2/config"
)

func main() {
	var options []func(*config.LoadOptions) error
	if len(os.Args) > 1 {
		options = append(options, config.WithSharedConfigProfile(os.Args[1]))
	}
	settings, err := config.LoadDefaultConfig(context.Background(), options...)
	if err != nil {
		log.Fatal(err)
	}
	credentials, err := settings.Credentials.Retrieve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(credentials.AccessKeyID)
}
