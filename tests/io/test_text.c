#include "io/text/config_file.h"
#include "io/text/forms.h"
#include "io/text/text.h"
#include "io/text/triangle_file.h"
#include "phantom/shape_table.h"
#include "support/files.h"

#define BYTES(literal)                                                                             \
    {                                                                                              \
        literal, sizeof(literal) - 1                                                               \
    }

TEST(every_line_ending_gives_the_same_lines)
{
    const struct {
        const char *bytes;
        size_t size;
    } forms[] = {BYTES("a=\xC2\xB5\nb"),
                 BYTES("\xEF\xBB\xBF"
                       "a=\xC2\xB5\r\nb\r\n"),
                 BYTES("a=\xC2\xB5\rb\r\x1A")};
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        ogmct_text text;
        assert_succeeds(
            ogmct_text_read(&text, write_bytes("t", forms[i].bytes, forms[i].size), &problem));
        assert_string_equal(ogmct_text_line(&text), "a=\u00B5");
        assert_string_equal(ogmct_text_line(&text), "b");
        assert_null(ogmct_text_line(&text));
        ogmct_text_release(&text);
    }
}

static bool is_text(const char *path)
{
    ogmct_text text;
    bool is_read = ogmct_text_read(&text, path, &problem);
    ogmct_text_release(&text);
    return is_read;
}

TEST(what_is_not_text_is_refused_by_cause)
{
    assert_rejects(is_text("absent"), "absent: cannot read: No such file");
    assert_rejects(is_text("."), "it is a directory");
    assert_rejects(is_text(write_bytes("t", "abc\0\0def", 8)), "not a text file");
    assert_rejects(is_text(write_bytes("t", "\xFF\xFE[\0a\0]\0", 8)), "save the file as UTF-8");
}

static bool note_entry(void *context, const ogmct_config_entry *entry, ogmct_error *error)
{
    (void)error;
    char **notes = context;
    *notes = text_of("%s%zu:%s=<%s> ", *notes, entry->line, entry->name, entry->value);
    return true;
}

static const char *entries_of(const char *text)
{
    char *notes = text_of("%s", "");
    return ogmct_config_file_read(write_text("c.ini", text), note_entry, (void *)&notes, &problem)
               ? notes
               : NULL;
}

TEST(config_values_keep_what_belongs_to_them)
{
    assert_string_equal(
        entries_of("; note\n [ a ] ; x\n  k = 1 2 ; note\n\tm: 0:5 # note\nn = a#1;2\n"
                   "q = \"x ; \"\"y\" ; note\nr = '' \ns = ; note\nt = \u201Cz\u201D"),
        "3:a.k=<1 2> 4:a.m=<0:5> 5:a.n=<a#1;2> 6:a.q=<x ; \"y> 7:a.r=<> 8:a.s=<> 9:a.t=<z> ");
    assert_string_equal(entries_of(text_of(";%05000d\n[a]\nk = %03000d\n", 1, 2)),
                        text_of("3:a.k=<%03000d> ", 2));
}

TEST(a_no_break_space_is_a_space_except_in_a_name)
{
    assert_string_equal(entries_of("[data]\nshape = 6\u00A0x\u202F3\nflats = a\u00A0b\n"
                                   "[image]\nmin = \u22121"),
                        "2:data.shape=<6 x 3> 3:data.flats=<a\u00A0b> 5:image.min=<-1> ");
}

TEST(a_malformed_config_line_is_named)
{
    assert_rejects(entries_of("[a]\nk = 1\nwords\n"), "c.ini:3: expected [section] or key = value");
    assert_rejects(entries_of("[a\nk = 1"), "c.ini:1:");
    assert_rejects(entries_of("[a]\nk = \"open"), "c.ini:2: the quotes");
}

TEST(any_value_is_written_so_that_it_reads_back)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    for (int round = 0; round < 300; round++) {
        char value[8] = "";
        for (int i = 0; i < round % 8; i++)
            value[i] = "a \"';#=[:\\"[(int)uniform(&random, 0, 10)];
        FILE *stream = fopen("value", "w");
        require(stream, "cannot write");
        ogmct_config_file_write_value(stream, value);
        fclose(stream);
        assert_string_equal(entries_of(text_of("k = %s  ; note", read_bytes("value", NULL))),
                            text_of("1:k=<%s> ", value));
    }
}

static double *angles_of(const char *text, size_t *count)
{
    double *angles =
        ogmct_read_columns(write_text("a.txt", text), &ogmct_angle_form, count, &problem);
    return angles ? keep(angles) : NULL;
}

TEST(angles_read_the_same_in_every_form)
{
    const char *forms[] = {"-1.5\n0\n22.25\n",
                           "-1.5, 0, 22.25",
                           "-1.5 0\t22.25",
                           "Scan 7\ntheta (deg)\n-1.5\n\n0\n22.25",
                           "-1,5\n0\n22,25\n",
                           "-1,5;0;22,25;",
                           "Winkel\r\n-1,50\r\n0,00\r\n22,25\r\n",
                           "-1,5 0 22,25",
                           "\"-1,5\"\n\"0\"\n\"22,25\"",
                           "\u22121.5\u00B0\n0\u00B0\n22.25\u00B0 # last",
                           "-1.5,\n0,\n22.25,\n"};
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        size_t count;
        double *angles = angles_of(forms[i], &count);
        require(angles && count == 3 && angles[0] == -1.5 && angles[1] == 0 && angles[2] == 22.25,
                "misread '%s': %s", forms[i], problem.message);
    }
}

TEST(angles_are_found_among_further_columns)
{
    const char *forms[] = {
        "0 -1.5\n1 0\n2 22.25\n",
        "-1.5\u00A01\n0\u00A02\n22.25\u00A03\n",
        "Proj Angle(deg)\r\n1: -1.5\r\n2: 0.0\r\n4:22.25\r\n",
        ("Frames Exposure\n3 "
         "1000\nProjection\tAngle(deg)\tTime(s)\n1\t-1.5\t0.3\n2\t0\t0.9\n3\t22.25\t1.4"),
        ("Scan 7\nframe number,taken,Rotation angle (deg),ring\n7,5 May 10:00,-1.5,200.1\n"
         "9,5 May 10:01,0,200.3\n10,5 May 10:02,22.25,199\n"),
        "# x theta [deg] y\n0.3 -1.5 7\n0.1 0 9\n0.2 22.25 4\n",
        "p_0.tif -1.5\np_1.tif 0\np_2.tif 22.25\n",
        "file;Winkel\np 0.tif;-1,5\np 1.tif;0\np 2.tif;22,25\n;\n",
        ",0\n0,-1.5\n1,0.0\n2,22.25\n",
        "0 -1,5\n1 0\n2 22,25\n",
        "-1.5 deg\n0 deg\n22.25 deg\n",
        "0, -1.5\u00B0, 0.1\n1, 0\u00B0, 0.1\n2, 22.25\u00B0, 0.1\n"};
    size_t count;
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        double *angles = angles_of(forms[i], &count);
        require(angles && count == 3 && angles[0] == -1.5 && angles[1] == 0 && angles[2] == 22.25,
                "misread '%s': %s", forms[i], problem.message);
    }
    double *whole = angles_of("view,angle\n5,10\n7,20\n", &count);
    assert_true(whole && count == 2 && whole[0] == 10 && whole[1] == 20);
}

TEST(doubtful_angles_are_refused)
{
    size_t count;
    assert_rejects(angles_of("0\n1\nx\n", &count), "a.txt:3: an angle is 'x'");
    assert_rejects(angles_of("nan\n1\n", &count), "a.txt:1:");
    assert_rejects(angles_of("0 1.5 7.5\n1 2.5 8.5\n", &count), "which of its 3 columns");
    assert_rejects(angles_of("0 5\n1 5\n2 5\n", &count), "which of its 2 columns");
    assert_rejects(angles_of("0 1 2\n3 4 5\n6 7 8\n", &count), "names each column");
    assert_rejects(angles_of("0 20150\n1 20170\n2 20110\n", &count), "which of its 2 columns");
    assert_rejects(angles_of("index time\n0 0.5\n1 0.7\n", &count), "which of its 2 columns");
    assert_rejects(angles_of("n,angle\n0,0.5\n1,1.5\nTotal,2.0\n", &count), "a.txt:4: this row");
    assert_rejects(angles_of("0 0.5\n1 x\n2 4.5\n", &count), "a.txt:2: an angle is 'x'");
    assert_rejects(angles_of("n angle t\n0 0.5 7\n2.5 8\n2 4.5 9\n", &count), "a.txt:3: this row");
    assert_rejects(angles_of("999,5\n1\u00A0000,5\n1\u00A0001,5\n", &count), "a.txt:");
    assert_rejects(angles_of("0,0\n1,2\n2,4\n", &count), "could be two numbers");
    assert_rejects(angles_of("angle,deg\n5,10\n7,20\n", &count), "could be two numbers");
    assert_rejects(angles_of("angles\n", &count), "no angles");
}

static bool is_log(const char *text)
{
    ogmct_cost_log log;
    bool is_read = ogmct_cost_log_read(write_text("l.csv", text), &log, &problem);
    free(log.rows);
    return is_read;
}

TEST(a_log_reads_back_exactly_and_from_a_spreadsheet)
{
    ogmct_log_row row = {7, 7.5, 0.25, 1.0 / 3, 2.0 / 3, 0.1, 0.2, 4, NAN};
    FILE *stream = fopen("l.csv", "w");
    require(stream, "cannot write");
    fputs(OGMCT_LOG_HEADER "\n", stream);
    ogmct_cost_log_write_row(stream, &row);
    fclose(stream);
    assert_memory_equal(read_log("l.csv").rows, &row, sizeof row);

    ogmct_cost_log log = read_log(
        write_text("l.csv", "My run\r\nCost;note;Seconds;Iteration\r\n1,5;;0,25;3\r\n;;;\r\n"));
    assert_true(log.count == 1 && log.rows->cost == 1.5 && log.rows->seconds == 0.25 &&
                log.rows->iteration == 3);
}

TEST(a_bad_log_is_refused_with_its_line)
{
    assert_rejects(is_log("a,b\n1,2\n"), "no cost log");
    assert_rejects(is_log("iteration,seconds,cost\n"), "no rows");
    assert_rejects(is_log("iteration,seconds,cost\n0,0,5\n1,0.1"), "l.csv:3: cost is missing");
    assert_rejects(is_log("iteration,seconds,cost\n0,0,nan\n"), "l.csv:2: cost is 'nan'");
    assert_rejects(is_log("iteration,seconds,cost\n1,0,5\n1,0,4\n"),
                   "l.csv:3: iteration 1 follows");
    assert_rejects(is_log("iteration,seconds,cost\n0,0,1,5\n"), "l.csv:2: this row has 4 fields");
}

TEST(odd_bytes_do_no_harm_in_a_comment_and_are_refused_elsewhere)
{
    size_t count;
    assert_string_equal(entries_of("; 5 \xB5m\nk = 1 # 20\xB0\n"), "2:k=<1> ");
    assert_rejects(entries_of("k = 1\nunit = \xB5m\n"),
                   "c.ini:2: the byte 0xB5 is not UTF-8; save");
    assert_true(angles_of("# in \xB0\n1.5 # \xFF\n2.5\n", &count) && count == 2);
    assert_rejects(angles_of("1.5\n2.5\xB0\n", &count),
                   "a.txt:2: the byte 0xB0 is not UTF-8; save");
}

TEST(shifts_are_found_under_titles_in_any_order_and_among_other_columns)
{
    const char *forms[] = {
        "1.5 -2\n0.25 3\n",
        "1,5;-2\n0,25;3\n",
        "1.5\t\t-2\n0.25\t3\n",
        "1.5, -2\n0.25, 3\n",
        "Stage log, day 2\n\nview,dy,dx,score\n0,-2,1.5,0.9\n1,3,0.25,0.7\n",
        "File;Row shift [px];Column shift [px]\np 0.tif;-2;1,5\np 1.tif;3;0,25\n",
        "\"x\" \"y\"\n\"1.5\" \"-2\"\n\"0.25\" \"3\"\n",
        "# shift_y shift_x\n-2 1.5\n3 0.25\n",
        "0 1.5 -2\n1 0.25 3\n",
        ",\"1,5\",-2\n,\"0,25\",3\n"};
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        size_t count;
        double *shifts =
            ogmct_read_columns(write_text("s.txt", forms[i]), &ogmct_shift_form, &count, &problem);
        require(shifts && count == 2 && shifts[0] == 1.5 && shifts[1] == -2 && shifts[2] == 0 &&
                    shifts[3] == 0.25 && shifts[4] == 3 && shifts[5] == 0,
                "misread '%s': %s", forms[i], problem.message);
        free(shifts);
    }
    assert_rejects(ogmct_read_columns(write_text("s.txt", "dx,score\n1.5,0.9\n2.5,0.4\n"),
                                      &ogmct_shift_form, &(size_t){0}, &problem),
                   "which of its 2 columns hold the shifts");
}

TEST(vectors_are_found_in_any_order_of_their_named_columns)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 0);
        size_t order[13] = {0}, count;
        for (size_t i = 1; i < 13; i++) {
            size_t other = (size_t)uniform(&random, 0, (double)i + 1);
            order[i] = order[other];
            order[other] = i;
        }
        const char *lines[3] = {"", "", ""},
                   *separator = (const char *[]){",", ";", "\t", " "}[seed % 4];
        for (size_t i = 0; i < 13; i++) {
            lines[0] = text_of("%s%s%s", lines[0],
                               order[i] < 12 ? ogmct_vector_form.columns[order[i]].label : "note",
                               separator);
            for (size_t row = 1; row < 3; row++)
                lines[row] = text_of("%s%zu.5%s", lines[row], 100 * row + order[i], separator);
        }
        double *found = ogmct_read_columns(
            write_text("v.txt", text_of("My orbit\n%s\n%s\n%s\n", lines[0], lines[1], lines[2])),
            &ogmct_vector_form, &count, &problem);
        require(found && count == 2, "seed %d: %s", (int)seed, problem.message);
        for (size_t i = 0; i < 24; i++)
            assert_near(found[i], (i < 12 ? 100.5 : 188.5) + (double)i, 0);
        free(found);
    }
}

TEST(shapes_and_coefficients_may_have_titles_and_headings)
{
    const char *forms[] = {
        "ellipse 0.1 0.2 0.3 0.4 0 2\n", "ellipse 0.1, 0.2, 0.3, 0.4, 0, 2\n",
        "My first phantom\nellipse 0,1 0,2 0,3 0,4 0 2 bone\n",
        "Value;Shape;Note;y;x;b;a;Angle (deg)\n2;Ellipse;a bone;0,2;0,1;0,4;0,3;0\n"};
    for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
        ogmct_shapes shapes;
        assert_succeeds(ogmct_shape_table_read(write_text("p.txt", forms[i]), &shapes, &problem));
        const ogmct_shape *one = keep(shapes.items);
        require(shapes.count == 1 && one->x == 0.1 && one->y == 0.2 && one->a == 0.3 &&
                    one->b == 0.4 && one->value == 2,
                "misread '%s'", forms[i]);
    }
    size_t rows;
    double *h = ogmct_triangle_read(write_text("h.txt", "Steps for N = 2\nh0;h1\n1,5\n0,25;1,75\n"),
                                    &rows, &problem);
    assert_true(h && rows == 2 && h[0] == 1.5 && h[1] == 0.25 && h[2] == 1.75);
    free(h);
}

int main(void)
{
    return RUN_CASES(
        CASE(every_line_ending_gives_the_same_lines), CASE(what_is_not_text_is_refused_by_cause),
        CASE(config_values_keep_what_belongs_to_them),
        CASE(a_no_break_space_is_a_space_except_in_a_name), CASE(a_malformed_config_line_is_named),
        CASE(any_value_is_written_so_that_it_reads_back), CASE(angles_read_the_same_in_every_form),
        CASE(angles_are_found_among_further_columns), CASE(doubtful_angles_are_refused),
        CASE(a_log_reads_back_exactly_and_from_a_spreadsheet),
        CASE(a_bad_log_is_refused_with_its_line),
        CASE(odd_bytes_do_no_harm_in_a_comment_and_are_refused_elsewhere),
        CASE(shifts_are_found_under_titles_in_any_order_and_among_other_columns),
        CASE(vectors_are_found_in_any_order_of_their_named_columns),
        CASE(shapes_and_coefficients_may_have_titles_and_headings));
}
