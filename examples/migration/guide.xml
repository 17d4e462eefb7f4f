<guide site="/terms">
  <para>Open the <see ref="valve"/> <warning>slowly</warning>.</para>
  <term id="valve">inlet valve</term>
</guide>
