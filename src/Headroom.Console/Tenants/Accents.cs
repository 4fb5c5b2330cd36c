using System.Collections.Frozen;
using System.Text;

namespace Headroom.WebConsole.Tenants;

/// <summary>
/// Takes case and accents off text. The executable runs with invariant globalization, where .NET can't compare without accents, so the
/// letters are listed here.
/// </summary>
internal static class Accents
{
    private static readonly (string Plain, string Marked)[] Letters =
    [
        ("a", "àáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặ"), ("ae", "ǣǽæ"), ("b", "ḃḅḇ"), ("c", "çćĉċčḉ"), ("d", "ďḋḍḏḑḓđð"),
        ("e", "èéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ"), ("f", "ḟ"), ("g", "ĝğġģǧǵḡ"), ("h", "ĥȟḣḥḧḩḫẖħ"), ("i", "ìíîïĩīĭįǐȉȋḭḯỉịıİ"),
        ("ij", "ĳ"), ("j", "ĵǰ"), ("k", "ķǩḱḳḵ"), ("l", "ĺļľḷḹḻḽłŀ"), ("m", "ḿṁṃ"), ("n", "ñńņňǹṅṇṉṋ"),
        ("o", "òóôõöōŏőơǒǫǭǿȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợø"), ("oe", "œ"), ("p", "ṕṗ"), ("r", "ŕŗřȑȓṙṛṝṟ"), ("s", "śŝşšșṡṣṥṧṩ"),
        ("ss", "ß"), ("t", "ţťțṫṭṯṱẗŧ"), ("th", "þ"), ("u", "ùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự"), ("v", "ṽṿ"), ("w", "ŵẁẃẅẇẉẘ"),
        ("x", "ẋẍ"), ("y", "ýÿŷȳẏẙỳỵỷỹ"), ("z", "źżžẑẓẕ"), ("α", "ά"), ("ε", "έ"), ("η", "ή"), ("ι", "ΐίϊ"), ("ο", "ό"),
        ("σ", "ς"), ("υ", "ΰϋύ"), ("ω", "ώ"), ("е", "ё"),
    ];

    private static readonly FrozenDictionary<char, string> PlainOf =
        Letters.SelectMany(each => each.Marked, (each, letter) => KeyValuePair.Create(letter, each.Plain)).ToFrozenDictionary();

    public static string Fold(string text)
    {
        text = text.ToLowerInvariant();
        return Ascii.IsValid(text) ? text : string.Concat(text.Select(Fold));
    }

    // An accent may also be a character of its own, after its letter.
    private static string Fold(char letter) => letter is >= '\u0300' and <= '\u036f' ? "" : PlainOf.GetValueOrDefault(letter, $"{letter}");
}
