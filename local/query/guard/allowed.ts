import { isWorkspaceDatabase } from "../../engine/table-names";

const words = (list: string): ReadonlySet<string> => new Set(list.toLowerCase().split(/\s+/));

/** In lower case. They make their rows from their arguments alone. */
export const TABLE_FUNCTIONS = words("numbers numbers_mt zeros zeros_mt values SQLStandardValues null generateRandom");

/** Those of them whose first argument is a list of columns, which ClickHouse parses as SQL. */
export const TAKE_A_STRUCTURE = words("values null generateRandom");

/** What Tinybird lets copy pipes read, and this server never contacts. */
export const EXTERNAL_SOURCES = words("postgresql mysql mongodb url azureBlobStorage gcs iceberg s3 deltaLake");

export const SYSTEM_TABLES: ReadonlySet<string> = new Set([
  "system.one",
  "system.numbers",
  "system.numbers_mt",
  "system.functions",
]);

/** ClickHouse's own databases. `default` is one of them: in chDB its tables are the machine's files. */
const BUILT_IN_DATABASES = words("system information_schema default");

/** Whether ClickHouse has a database of this name, as it has none for `tinybird` or a workspace's name. */
export function isRealDatabase(name: string): boolean {
  return isWorkspaceDatabase(name) || BUILT_IN_DATABASES.has(name.toLowerCase());
}

/** Settings that change what a query means or how it is planned, and lift no limit. */
export const SETTINGS = words(`aggregate_functions_null_for_empty any_join_distinct_right_table_keys
  cast_keep_nullable count_distinct_implementation date_time_input_format date_time_output_format
  date_time_overflow_behavior decimal_check_overflow do_not_merge_across_partitions_select_final
  empty_result_for_aggregation_by_empty_set exact_rows_before_limit extremes final group_by_two_level_threshold
  group_by_two_level_threshold_bytes group_by_use_nulls join_algorithm join_any_take_last_row join_default_strictness
  join_use_nulls joined_subquery_requires_alias max_block_size max_bytes_before_external_group_by
  max_bytes_before_external_sort max_threads min_insert_block_size_bytes min_insert_block_size_rows
  optimize_aggregation_in_order optimize_distinct_in_order optimize_move_to_prewhere optimize_move_to_prewhere_if_final
  optimize_read_in_order optimize_use_projections prefer_column_name_to_alias query_plan_join_swap_table
  session_timezone short_circuit_function_evaluation totals_mode transform_null_in union_default_mode use_skip_indexes
  use_skip_indexes_if_final function_json_value_return_type_allow_complex function_json_value_return_type_allow_nullable
  output_format_decimal_trailing_zeros output_format_json_escape_forward_slashes
  output_format_json_named_tuples_as_objects output_format_json_quote_64bit_floats
  output_format_json_quote_64bit_integers output_format_json_quote_decimals output_format_json_quote_denormals
  output_format_parquet_string_as_string`);

export const MAX_THREADS = 32;

/**
 * The ordinary functions that read files, call other servers, reach a table by a name in a string, or tell about the
 * machine. There are too many harmless ones to list those instead.
 */
const REACHING_FUNCTIONS = new RegExp(
  "^(?:file|filesystem\\w*|ai(?:Classify|Embed|Extract|Generate|Translate)\\w*|catboostEvaluate|naiveBayesClassifier\\w*" +
    "|dict(?:Get|Has|IsIn)\\w*|joinGet\\w*|hasColumnInTable|getSetting\\w*|getServer\\w+|getMergeTreeSetting|getMacro" +
    "|getClientHTTPHeader|getOSKernelVersion|hostName|fullHostName|FQDN|displayName|addressTo\\w+|demangle|logTrace" +
    "|timeSeriesStoreTags|__\\w+)$",
  "i",
);

export function reachesOut(functionName: string): boolean {
  return REACHING_FUNCTIONS.test(functionName) || /^(?:ai|AI)[A-Z]/.test(functionName);
}
