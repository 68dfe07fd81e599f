// Python's data libraries, which bring AWS clients of their own. Each reads a path in the bucket at an endpoint.

import { NAMESPACE_PROGRAMS } from './loopback-only.js';
import { toolPath } from './scratch.js';

export const DATA_PYTHON = toolPath('data/bin/python');
/** This one has no boto3. */
export const POLARS_PYTHON = toolPath('polars/bin/python');
export const DATA_PROGRAMS = [DATA_PYTHON, ...NAMESPACE_PROGRAMS];

/** The C++ SDK. */
export const PYARROW = `import sys, pyarrow.fs as fs
fs.S3FileSystem(endpoint_override=sys.argv[1], region='us-east-1').get_file_info('bucket/' + sys.argv[2])`;

/** Rust. With an endpoint it is object_store alone, and with AWS_FORCE_CREDENTIAL_LOAD the Rust SDK, as against AWS. */
export const DELTALAKE = `import sys, deltalake
options = {'endpoint_url': sys.argv[1], 'region': 'us-east-1', 'allow_http': 'true', 'max_retries': '1'}
deltalake.DeltaTable('s3://bucket/' + sys.argv[2], storage_options=options)`;

export const POLARS = `import sys, polars
options = {'aws_endpoint_url': sys.argv[1], 'aws_region': 'us-east-1', 'aws_allow_http': 'true', 'max_retries': 1}
polars.read_parquet('s3://bucket/file', storage_options=options)`;
