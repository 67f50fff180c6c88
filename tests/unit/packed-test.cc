// Rows that share the names of their fields.
#include <gtest/gtest.h>

#include <memory>

extern "C" {
#include "common/base/packed.h"
}

namespace
{

using Fields = std::vector<std::pair<std::string, std::string>>;
using Packed = std::unique_ptr<packed_row, void (*)(void *)>;

Packed pack(shapes &names, const Fields &fields)
{
    row in{};

    for (const auto &[name, value] : fields)
        row_add(&in, name.c_str(), value.c_str());
    Packed packed(packed_create(&names, &in), packed_free);
    row_clear(&in);
    return packed;
}

Fields unpack(const Packed &packed, const packed_row *old = nullptr)
{
    row out{};
    Fields fields;

    packed_unpack(packed.get(), old, &out);
    for (row_field field{}; row_next(&out, &field);)
        fields.emplace_back(field.name, field.value);
    row_clear(&out);
    return fields;
}

TEST(Packed, EveryRowComesBackWhole)
{
    shapes names{};

    for (const Fields &fields : {Fields{}, Fields{{"a", ""}}, Fields{{"", "1"}, {"b", ""}},
                                 Fields{{"ports", std::string(100000, 'x')}, {"b", "2"}}})
        EXPECT_EQ(unpack(pack(names, fields)), fields);
}

TEST(Packed, RowsDifferWhereverTheirTextIsDivided)
{
    shapes names{};
    Packed first = pack(names, {{"a", "1"}, {"bc", "23"}});
    Packed other_values = pack(names, {{"a", "12"}, {"bc", "3"}});
    Packed other_names = pack(names, {{"ab", "1"}, {"c", "23"}});

    EXPECT_TRUE(packed_equal(first.get(), pack(names, {{"a", "1"}, {"bc", "23"}}).get()));
    EXPECT_TRUE(packed_same_names(first.get(), other_values.get()));
    EXPECT_FALSE(packed_equal(first.get(), other_values.get()));
    EXPECT_FALSE(packed_same_names(first.get(), other_names.get()));
    EXPECT_FALSE(packed_equal(first.get(), other_names.get()));
}

TEST(Packed, OnlyChangedFieldsAreUnpacked)
{
    shapes names{};
    Packed old = pack(names, {{"a", "9"}, {"b", "0"}, {"c", "x"}, {"d", ""}});
    Packed now = pack(names, {{"a", "10"}, {"b", "0"}, {"c", ""}, {"d", ""}});

    EXPECT_EQ(unpack(now, old.get()), (Fields{{"a", "10"}, {"c", ""}}));
}

TEST(Packed, NamesLastAsLongAsARowHasThem)
{
    shapes names{};
    Packed first = pack(names, {{"a", "1"}});
    Packed second = pack(names, {{"a", "2"}});
    Packed other = pack(names, {{"b", "3"}});

    first.reset();
    EXPECT_EQ(unpack(second), (Fields{{"a", "2"}}));
    second.reset();
    EXPECT_EQ(unpack(other), (Fields{{"b", "3"}}));
    other.reset();
    EXPECT_EQ(names.first, nullptr);
}

} // namespace
